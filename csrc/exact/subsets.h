/* The subsets engine, for small dense graphs: about 3^n / 4 steps, however many links there are. */
#ifndef NETOPT_SUBSETS_H
#define NETOPT_SUBSETS_H

#include "base/graph.h"

#define MOST_SUBSET_NODES 24

/* Infinite past MOST_SUBSET_NODES. */
double subsets_work(int32_t nodes);

/* The graph must be simple, with terminals that cannot fail. `slopes` may be NULL. */
Status subsets_solve(Workspace *space, const Graph *graph, Chance *result, double *slopes);

#endif
