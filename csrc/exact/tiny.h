/* A short cut for populations of small designs, where reducing, splitting and ordering a graph
 * would take longer than solving it. */
#ifndef NETOPT_TINY_H
#define NETOPT_TINY_H

#include "base/graph.h"

/* STATUS_TOO_HARD unless the graph is small, simple, narrow and all-terminal, with sound nodes. */
Status tiny_solve(Workspace *space, const Graph *graph, Chance *result);

#endif
