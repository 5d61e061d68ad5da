/* How fast each state's weight would change, if from now on parts failed and none were repaired.
 * The chance of an outage then grows at just the rate at which outages begin. */
#ifndef NETOPT_TREND_H
#define NETOPT_TREND_H

#include "elimination/forward.h"

typedef struct {
    const double *flows; /* by cause: its failures a year */
    double **by_step;    /* and by row */
} Trends;

/* Fills in `by_step`. */
Status find_trends(Workspace *space, const Pass *pass, Trends *trends);

/* The relative change in the chance that `some` of a step's switches are as a state has them. */
double switch_drift(const Schedule *schedule, int32_t step, const double *flows, uint64_t some,
                    const State *state);

/* Of a weight over the chance of a condition, from the weight's trend and the condition's drift. */
static inline double trend_given(double weight, double trend, double condition, double drift)
{
    return condition > 0 ? (trend - weight * drift) / condition : 0;
}

#endif
