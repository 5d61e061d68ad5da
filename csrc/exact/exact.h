/* Exact reliability of any graph. */
#ifndef NETOPT_EXACT_H
#define NETOPT_EXACT_H

#include "exact/job.h"

/* `slopes`, if not NULL, gets dR/dp for each link; it cannot be combined with a leftover. */
Status exact_solve(Workspace *space, const Graph *graph, ExactJob *job, Chance *result,
                   double *slopes);

#endif
