/* An order of the nodes, and what it costs the frontier engine. */
#ifndef NETOPT_ORDER_COST_H
#define NETOPT_ORDER_COST_H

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

#endif
