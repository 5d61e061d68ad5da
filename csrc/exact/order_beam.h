/* Beam search over prefixes of a node order, for graphs where a better order repays real effort. */
#ifndef NETOPT_ORDER_BEAM_H
#define NETOPT_ORDER_BEAM_H

#include "exact/order_cost.h"

/* Replaces `order` if a beam search of this breadth finds a better one. */
Status improve_order_by_beam(Workspace *space, const Graph *graph, const Adjacency *adjacency,
                             const WidthCosts *costs, int32_t breadth, Order *order);

#endif
