/* Splits a kernel at its cut nodes. Its reliability is the product over the blocks that lie between
 * terminals, times the chance that the cut nodes between those are up. */
#ifndef NETOPT_BLOCKS_H
#define NETOPT_BLOCKS_H

#include "base/graph.h"

typedef struct {
    bool connected; /* whether the terminals are joined when everything works */
    int32_t count;
    int32_t *start; /* block i is links[start[i]] up to links[start[i + 1]] */
    int32_t *links;
    uint8_t *needed;  /* terminals, and the cut nodes between them */
    Chance cut_nodes; /* that the needed nodes are all up */
    int32_t *renamed; /* scratch for `extract_block`; -1 between calls */
} Blocks;

Status find_blocks(Workspace *space, const Graph *kernel, const Adjacency *adjacency,
                   Blocks *blocks);

/* Block `index` as a graph of its own, with its links in the order of `blocks->links`. */
Status extract_block(Workspace *space, const Graph *kernel, Blocks *blocks, int32_t index,
                     Graph *block);

#endif
