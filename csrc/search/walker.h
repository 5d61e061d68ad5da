/* A draft, its score, its judge and the best design seen: the state that the searches
 * move about. */
#ifndef NETOPT_WALKER_H
#define NETOPT_WALKER_H

#include "search/judge.h"
#include "search/moves/moves.h"

/* It points into itself, and so stays where it was opened. */
typedef struct {
    Workspace *space;
    Random random;
    Draft draft;
    Mover mover;
    Score score;
    Judge *judge;
    double least_scale; /* above 0 while the dear links are being decided */
    int64_t trials;
    Snapshot best_design;
    Promised estimates;
} Walker;

Status open_walker(Workspace *space, const Atlas *atlas, Random random, Walker *walker);

/* After the draft was changed directly. */
Status refresh(Walker *walker);

/* Tells the mover what a move may cost, for the score to rise by `slack` at most. */
void set_terms(Walker *walker, double slack);
/* Gives each site the allowance that the draft's other failures leave for its bridges. */
void update_allowances(Walker *walker);

void record_if_best(Walker *walker);
void forget_best(Walker *walker);
Status return_to_best(Walker *walker);

static inline bool has_met_goal(const Walker *walker)
{
    return meets_goal(&walker->score, walker->score.best);
}

/* As the judge's functions, but they count the trial and record a new best design. */
Status try_changes(Walker *walker, double slack);
Status keep_if_within(Walker *walker, Verdict most, bool *kept);
Status guess_changes(Walker *walker, Verdict *verdict);

#endif
