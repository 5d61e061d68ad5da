/* Exact reliability where all parts fail independently: reduces the graph, splits it into blocks
 * and gives each to an engine. */
#ifndef NETOPT_INDEPENDENT_H
#define NETOPT_INDEPENDENT_H

#include "exact/job.h"

/* As `exact_solve`, for a graph in which no risk can strike. */
Status solve_independent(Workspace *space, const Graph *graph, ExactJob *job, Chance *result,
                         double *slopes);

#endif
