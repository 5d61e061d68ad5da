/* A depth-first tree, which shows the links and the nodes whose loss alone parts a graph. */
#ifndef NETOPT_DEPTH_FIRST_H
#define NETOPT_DEPTH_FIRST_H

#include "base/graph.h"

typedef struct {
    int32_t order; /* from 1; 0 for a node that was not reached */
    int32_t low;   /* the least order that its subtree touches without `link` */
    int32_t parent, link, next_arc;
    bool holds_terminal; /* it, or a node below */
} Visit;

/* `visits` is by node, and must be zeroed. `roles` tells the terminals. Lists the nodes in the
 * order in which they are reached, and returns how many. */
int32_t explore_from(int32_t root, const Adjacency *adjacency, const Graph *roles, Visit *visits,
                     int32_t *reached);

/* Whether the subtree of a node but the root is lost with the link to its parent. */
static inline bool hangs_on_link(const Visit *visits, int32_t node)
{
    return visits[node].low > visits[visits[node].parent].order;
}

/* Likewise with the parent itself. */
static inline bool hangs_on_parent(const Visit *visits, int32_t node)
{
    return visits[node].low >= visits[visits[node].parent].order;
}

#endif
