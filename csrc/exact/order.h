/* Finds an order of the nodes that keeps the frontier narrow. The frontier is the set of nodes that
 * have entered while a neighbour has not. */
#ifndef NETOPT_ORDER_H
#define NETOPT_ORDER_H

#include "exact/order_cost.h"

/* The graph must be simple and connected. The search spends a fraction of the work that it expects
 * the engine to need, or of `work_ceiling` if that is less. */
Status find_order(Workspace *space, const Graph *graph, const Adjacency *adjacency, bool for_slopes,
                  double work_ceiling, Order *order);

#endif
