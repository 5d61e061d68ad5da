/* Finds an order of the nodes that keeps the frontier narrow. The frontier is the set of nodes that
 * have entered while a neighbour has not. */
#ifndef NETOPT_ORDER_H
#define NETOPT_ORDER_H

#include "base/graph.h"

#define MAX_WIDTH 16 /* a state holds four bits for each frontier node */

/* What one step costs at each width; infinite past the widest that the engine takes. */
typedef struct {
    double at[MAX_WIDTH + 2];
} WidthCosts;

typedef struct {
    int32_t *nodes;
    double work; /* estimated; infinite where no order is narrow enough */
} Order;

/* The work of entering a node that has `back_links` links to the frontier and is the last
 * neighbour of `closes` of its nodes. It takes over the place of one of those. */
static inline double entry_work(const WidthCosts *costs, int width, int back_links, int closes)
{
    return (back_links + 0.5 * closes) * costs->at[width + (closes == 0)];
}

/* The graph must be simple and connected. The search spends a fraction of the work that it expects
 * the engine to need, or of `work_ceiling` if that is less. */
Status find_order(Workspace *space, const Graph *graph, const Adjacency *adjacency, bool for_slopes,
                  double work_ceiling, Order *order);

/* Replaces `order` if a beam search of this breadth finds a better one. */
Status improve_order_by_beam(Workspace *space, const Graph *graph, const Adjacency *adjacency,
                             const WidthCosts *costs, int32_t breadth, Order *order);

#endif
