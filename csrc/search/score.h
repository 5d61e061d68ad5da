/* How a walker values designs: which is better, and what a change may cost.
 *
 * A design is scored by cost + weight * log(hazard), so that a search can cross the floor or the
 * budget both ways. */
#ifndef NETOPT_SCORE_H
#define NETOPT_SCORE_H

#include "search/walker.h"

bool meets_goal(const Walker *walker, Standing standing);
/* A design that meets the goal beats one that does not; then the objective or the miss decides. */
bool is_better(const Walker *walker, Standing a, Standing b);

static inline Standing standing_of(const Walker *walker)
{
    return (Standing){walker->draft.cost, walker->hazard};
}

/* What the score pays for a unit of hazard, near `hazard`. */
double price_of_hazard(const Walker *walker, double hazard);

void record_if_best(Walker *walker);
void forget_best(Walker *walker);

/* The most hazard that the draft may have, at its pending cost, for its score to rise by `slack`.
 * A new best design is taken whatever its score. */
double hazard_limit(const Walker *walker, double slack);

#endif
