/* An order of elimination by least fill: next comes the variable whose neighbours lack the fewest
 * links between them. A node's switch goes with its node, and is not in the order. */
#ifndef NETOPT_FILL_ORDER_H
#define NETOPT_FILL_ORDER_H

#include "elimination/circuit.h"

typedef struct {
    int32_t count;
    int32_t *variables;
    bool is_whole; /* whether it holds all nodes and risks, but for the circuit's own root */
} FillOrder;

/* Stops where every variable has more than `most_neighbours`. A seed other than 0 adds noise. */
Status find_fill_order(Workspace *space, const Circuit *circuit, int32_t most_neighbours,
                       uint64_t seed, FillOrder *order);

#endif
