/* The goal as a search sees it: whether a design meets it, which of two is better, and what a
 * change may cost. Nothing else in the search asks whether there is a floor or a budget.
 *
 * A design is scored by cost + weight * log(hazard) + breach_weight * breach, so that a search can
 * cross each requirement both ways. */
#ifndef NETOPT_SCORE_H
#define NETOPT_SCORE_H

#include "search/guides/guide.h"

typedef struct {
    double cost, hazard, breach;
} Standing;

typedef struct {
    const Draft *draft;
    Verdict now;        /* of the draft without its pending changes, ports included */
    Standing best;      /* an infinite cost for none */
    double most_hazard; /* the floor, less any margin for sampling error */
    double weight, breach_weight;
    double stiffness;   /* how hard the score pulls back to the goal */
    double price_scale; /* of a link of this design */
} Score;

static inline Standing standing_of(const Score *score)
{
    return (Standing){score->draft->cost, score->now.hazard, score->now.breach};
}

bool meets_goal(const Score *score, Standing standing);
/* The smaller breach wins; then meeting the goal; then the objective or the miss decides. */
bool is_better(const Score *score, Standing a, Standing b);

/* Whether cost is the limit and reliability the objective, and not the other way round. */
static inline bool is_cost_capped(const Score *score)
{
    return has_budget(score->draft->catalog);
}

/* The hazard at which a construction has done enough. */
static inline double enough_hazard(const Score *score)
{
    return is_cost_capped(score) ? 0 : score->most_hazard;
}

/* Whether the hazard is of any concern, beside the cost and the promises. */
static inline bool is_hazard_at_stake(const Score *score)
{
    return has_measure(score->draft->catalog) &&
           score->now.hazard >= SLACK_HAZARD * enough_hazard(score);
}

/* The cost and the hazard that a new best design must keep to. */
Standing caps_for_best(const Score *score);

/* What the score pays for a unit of hazard, near `hazard`. */
double price_of_hazard(const Score *score, double hazard);

/* The most hazard that the draft may have, at its pending cost and with this breach, for its score
 * to rise by `slack`; negative where none will do. A new best design is taken whatever
 * its score. */
double hazard_limit(const Score *score, double slack, double breach);

/* Roughly the most that a draft without breach may cost, for its score to rise by `slack`. */
double cost_limit(const Score *score, double slack);

/* Each requirement gets dearer while it is missed, and cheaper while it is met. */
void adapt_weights(Score *score);

#endif
