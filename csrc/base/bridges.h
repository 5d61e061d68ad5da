/* The links that lie on no cycle. */
#ifndef NETOPT_BRIDGES_H
#define NETOPT_BRIDGES_H

#include "base/graph.h"

/* Sets the flag of each bridge. The roots, of which there may be none, count as one node. */
Status mark_bridges(Workspace *space, int32_t nodes, const Adjacency *adjacency,
                    const int32_t *roots, int32_t root_count, uint8_t *is_bridge);

#endif
