/* Draws a graph in the plane without crossings, by de Fraysseix and Rosenstiehl's left-right
 * criterion, in the form that Brandes gives it.
 *
 * Link i is the two *darts* 2i, which leaves its end `a`, and 2i + 1, which leaves `b`. */
#ifndef NETOPT_EMBEDDING_H
#define NETOPT_EMBEDDING_H

#include "base/graph.h"

static inline int32_t tail_of(const Graph *graph, int32_t dart)
{
    return dart & 1 ? graph->links[dart / 2].b : graph->links[dart / 2].a;
}

static inline int32_t head_of(const Graph *graph, int32_t dart)
{
    return tail_of(graph, dart ^ 1);
}

/* The graph must be simple and connected. `next` gets, by dart, the one that follows it round its
 * tail. STATUS_TOO_HARD where the graph is not planar. */
Status embed(Workspace *space, const Graph *graph, const Adjacency *adjacency, int32_t *next);

#endif
