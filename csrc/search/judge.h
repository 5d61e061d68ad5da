/* Tells what changes to a draft are worth, by the cheapest means that can settle it: a guide's
 * quick guess, then the guide itself, and then, where that is quick, an exact solution. The rest of
 * the search knows none of these. The judge keeps `score->now` up to date. */
#ifndef NETOPT_JUDGE_H
#define NETOPT_JUDGE_H

#include "search/state/score.h"

typedef struct Judge Judge;

Status open_judge(Workspace *space, Draft *draft, Score *score, Random *random, Judge **judge);

/* After the draft was changed directly. It also chooses anew how to judge. */
Status judge_afresh(Judge *judge);
/* Otherwise `score->now` is an estimate, which should be refreshed now and then. */
bool is_exact(const Judge *judge);
bool is_guided(const Judge *judge);
/* Tells the truth about the draft. `promised` may be NULL. */
void calibrate(Judge *judge, Verdict truth, const Promised *promised);
/* Of the draft as it is kept, for its connected sites. False where no guide has them. */
bool estimate_promises(Judge *judge, Promised *estimates);

/* Keeps the pending changes if they raise the score by `slack` at most, else undoes them. It may
 * add changes of level to them. */
Status judge_changes(Judge *judge, double slack, bool *kept);
/* Keeps the pending changes if neither figure is then above `most`, else undoes them. */
Status judge_within(Judge *judge, Verdict most, bool *kept);
/* With the pending changes, by the quickest means. They stay pending. */
Status guess(Judge *judge, Verdict *verdict);
/* A guessed hazard times this is about as low as the true one is likely to be. */
double trust_in_guess(const Judge *judge);

/* Of the draft as it is kept. The true hazard's are `scale` times those given. Without
 * `at_any_cost` they are given only where they are at hand. */
Status find_slopes(Judge *judge, bool at_any_cost, Slopes *slopes, double *scale);

#endif
