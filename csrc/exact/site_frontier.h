/* Every site's chance of reaching the root, by the frontier method.
 *
 * A pass forwards notes where each operation takes each state. A pass backwards then gives, for
 * each state and slot, the chance that the slot's group will never reach the root. When a site
 * leaves the frontier, that times the states' masses is its figure. */
#ifndef NETOPT_SITE_FRONTIER_H
#define NETOPT_SITE_FRONTIER_H

#include "exact/site_plan.h"

typedef struct Route Route;

typedef struct {
    const Graph *graph;
    const double *flows;
    SitePlan planned;
    Route *routes; /* by operation */
    uint32_t most_states;
} SiteSweep;

/* The arguments are those of `plan_sites`. STATUS_TOO_HARD where it would take more than
 * `most_work`, or turns out to. */
Status sweep_sites(Workspace *space, const Graph *graph, const double *flows, double most_work,
                   SiteSweep *sweep);

/* By node: the chance of being `served`, or of not being; and with flows, how fast that grows. */
Status read_swept_sites(Workspace *space, const SiteSweep *sweep, bool served, double *chances,
                        double *trends);

#endif
