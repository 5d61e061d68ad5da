/* How fast each site's outages end, from plain samples.
 *
 * A site that is cut off comes back at the sum of the repair rates of those causes whose repair
 * alone would serve it. The mean of that, times its unreliability, is its rate of outages. */
#ifndef NETOPT_REPAIRS_H
#define NETOPT_REPAIRS_H

#include "base/causes.h"

/* Sums over samples, by node. */
typedef struct {
    double *unserved, *repair_rates;
} Repairs;

/* The first terminal is the root. `flows` has each cause's failures a year. A call that is stopped
 * has added whole samples. */
Status sample_repairs(Workspace *space, const Graph *graph, const double *flows, uint64_t seed,
                      int64_t samples, Repairs *sums);

#endif
