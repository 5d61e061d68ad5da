/* The frontier engine: follows a plan, keeping the probability of each way in which the links so
 * far can group the frontier's nodes. */
#ifndef NETOPT_FRONTIER_H
#define NETOPT_FRONTIER_H

#include "exact/plan.h"

/* Larger tables miss one cache after another. */
static inline double work_per_state(double states)
{
    return states < 2e4 ? 7 : states < 5e5 ? 10 : 16;
}

/* Gives up once `space->work` passes `work_deadline`. `slopes`, if not NULL, gets dR/dp by link. */
Status frontier_solve(Workspace *space, const Plan *plan, int64_t work_deadline, Chance *result,
                      double *slopes);

#endif
