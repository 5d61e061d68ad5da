/* Gives a block to whichever engine looks cheapest, and to the next if that one fails. */
#ifndef NETOPT_ENGINES_H
#define NETOPT_ENGINES_H

#include "exact/job.h"

/* `slopes` may be NULL. What an engine takes from the workspace is left for the caller
 * to release. */
Status run_engines(Workspace *space, ExactJob *job, int64_t work_deadline, const Graph *block,
                   const Adjacency *adjacency, Chance *result, double *slopes);

#endif
