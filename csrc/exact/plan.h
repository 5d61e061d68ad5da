/* Turns an order of the nodes into operations on the slots of the frontier. */
#ifndef NETOPT_PLAN_H
#define NETOPT_PLAN_H

#include "base/graph.h"

typedef enum {
    OP_JOIN,   /* if the link works, the groups of `slot` and `other_slot` merge */
    OP_DETACH, /* a node hands its slot to a neighbour, who starts alone if their link fails */
    OP_DOWN,   /* the node that just entered `slot` may have failed */
    OP_LEAVE,  /* the node in `slot` has no links left */
    OP_MARK    /* the node that just entered `slot` is a terminal */
} OpKind;

typedef struct {
    uint8_t kind, slot, other_slot;
    uint8_t width; /* no slot from this one up is in use */
    bool all_terminals_in;
    int32_t link; /* -1 where the operation is not about a link */
    int32_t node; /* that was in `slot` before it */
    Chance chance;
} Op;

/* The probability that an operation takes effect, and that it does not. */
static inline Chance effect_of(const Op *op)
{
    bool on_failure = op->kind == OP_DETACH || op->kind == OP_DOWN;
    return on_failure ? (Chance){op->chance.down, op->chance.up} : op->chance;
}

typedef struct {
    Op *ops;
    int32_t count;
    int width;
    bool has_relays; /* without any, every group holds a terminal and no marks are kept */
} Plan;

/* STATUS_TOO_HARD where the order is too wide. */
Status make_plan(Workspace *space, const Graph *graph, const Adjacency *adjacency,
                 const int32_t *order, Plan *plan);

#endif
