/* The minimal sets of causes that part the terminals, the likeliest first.
 *
 * With weights -log q these are the lightest. The terminals are put in an order, and each cut
 * belongs to the first terminal that it cuts off. Some cause on any path from that terminal to the
 * earlier ones must be in the cut, so the search branches on which is the first, and is bounded by
 * packing paths into the weights. It goes best first. */
#ifndef NETOPT_LIKELIEST_H
#define NETOPT_LIKELIEST_H

#include "base/causes.h"
#include "base/heap.h"

/* It keeps its branches in the workspace's buffers, which nothing else may use meanwhile. */
typedef struct {
    Damage damage;
    int32_t root;
    int32_t *rank;    /* by node: a terminal's place in the order, and INT32_MAX for a relay */
    uint64_t *weight; /* by cause */
    uint64_t *packed; /* by cause: the weight that paths have used */
    int32_t *spared;  /* by cause: above 0 for one that cannot be in the cut */
    int32_t *is_sink; /* by node: above 0 where it is known to stay connected */
    int32_t *arrival; /* by node: the link by which the last path search came */
    int64_t *listed;  /* by cause: the last search on whose path it lay */
    int32_t *used, used_count; /* the causes with packed weight */
    int32_t branch_count, choice_count, waiting;

    int32_t *cut, cut_size; /* the causes that have struck: after `next_cut`, the cut */
} CutSearch;

/* Terminals are taken not to fail, and must be connected. */
Status open_cut_search(Workspace *space, const Graph *graph, CutSearch *search);

/* `cut_size` is 0 once there are no more. After an error the search cannot go on. */
Status next_cut(Workspace *space, CutSearch *search);

#endif
