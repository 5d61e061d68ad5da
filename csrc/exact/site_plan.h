/* A plan for the frontier in which the root has slot 0 from first to last, so that a group which
 * reaches a source is simply the root's. */
#ifndef NETOPT_SITE_PLAN_H
#define NETOPT_SITE_PLAN_H

#include "exact/plan.h"

typedef struct {
    Plan plan;
    int32_t *sites;     /* by node of the plan: the graph's own number */
    double *link_flows; /* by link of the plan */
    double work;        /* estimated; infinite where it is too wide */
} SitePlan;

/* The graph's last node is the root, and it has no risks. `flows` may be NULL, or has by cause how
 * fast the chance of being down grows. Sites that never reach the root are left out. */
Status plan_sites(Workspace *space, const Graph *graph, const double *flows, double work_ceiling,
                  SitePlan *found);

#endif
