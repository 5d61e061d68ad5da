#include "exact/plan.h"

#include <string.h>

#include "base/bits.h"
#include "exact/order_cost.h"

typedef struct {
    const Graph *graph;
    const Adjacency *adjacency;
    Plan *plan;
    int8_t *slot; /* -1 before a node enters */
    int32_t *waiting;
    uint32_t used_slots;
    int32_t terminals_to_come;
} Planner;

static void emit(Planner *planner, OpKind kind, int32_t node, int other_slot, int32_t link,
                 Chance chance)
{
    Plan *plan = planner->plan;
    int width = highest_bit(planner->used_slots) + 1;
    plan->width = MAX(plan->width, width);
    plan->ops[plan->count++] = (Op){(uint8_t)kind,
                                    (uint8_t)planner->slot[node],
                                    (uint8_t)other_slot,
                                    (uint8_t)width,
                                    planner->terminals_to_come == 0,
                                    link,
                                    node,
                                    chance};
}

static void leave(Planner *planner, int32_t node)
{
    emit(planner, OP_LEAVE, node, 0, -1, CERTAIN);
    planner->used_slots &= ~(1u << planner->slot[node]);
}

/* Gives the node a slot, and returns the link that this has dealt with, or -1. */
static int32_t seat(Planner *planner, int32_t node)
{
    const Graph *graph = planner->graph;
    if (!can_fail(graph, node)) {
        FOR_ARCS(arc, planner->adjacency, node) {
            if (planner->slot[arc->node] < 0 || planner->waiting[arc->node] > 1 ||
                can_fail(graph, arc->node))
                continue;
            planner->slot[node] = planner->slot[arc->node];
            planner->waiting[node]--;
            emit(planner, OP_DETACH, arc->node, 0, arc->link, graph->links[arc->link].chance);
            return arc->link;
        }
    }
    planner->slot[node] = (int8_t)lowest_bit(~planner->used_slots);
    planner->used_slots |= 1u << planner->slot[node];
    if (can_fail(graph, node))
        emit(planner, OP_DOWN, node, 0, -1, graph->nodes[node]);
    return -1;
}

static void enter(Planner *planner, int32_t node)
{
    int32_t done = seat(planner, node);
    if (planner->plan->has_relays && is_terminal(planner->graph, node)) {
        planner->terminals_to_come--;
        emit(planner, OP_MARK, node, 0, -1, CERTAIN);
    }
    /* Neighbours that can then leave go first, which thins the states for the others. */
    for (int leavers = 1; leavers >= 0; leavers--) {
        FOR_ARCS(arc, planner->adjacency, node) {
            int32_t *waiting = &planner->waiting[arc->node];
            if (planner->slot[arc->node] < 0 || arc->link == done ||
                (leavers ? *waiting != 1 : *waiting == 0))
                continue;
            emit(planner, OP_JOIN, node, planner->slot[arc->node], arc->link,
                 planner->graph->links[arc->link].chance);
            planner->waiting[node]--;
            if (--*waiting == 0)
                leave(planner, arc->node);
        }
    }
}

Status make_plan(Workspace *space, const Graph *graph, const Adjacency *adjacency,
                 const int32_t *order, Plan *plan)
{
    int32_t nodes = graph->node_count;
    *plan = (Plan){TAKE(space, Op, graph->link_count + 2 * nodes), 0, 0, false};
    Planner planner = {.graph = graph, .adjacency = adjacency, .plan = plan};
    planner.slot = TAKE(space, int8_t, nodes);
    planner.waiting = TAKE(space, int32_t, nodes);
    TRY(space->shortage);
    memset(planner.slot, -1, (size_t)nodes);
    for (int32_t node = 0; node < nodes; node++) {
        planner.waiting[node] = degree_of(adjacency, node);
        planner.terminals_to_come += is_terminal(graph, node);
    }
    plan->has_relays = planner.terminals_to_come < nodes;
    for (int32_t position = 0; position < nodes; position++) {
        enter(&planner, order[position]);
        /* The last node stays: the states that remain then are those of one whole group. */
        if (planner.waiting[order[position]] == 0 && position < nodes - 1)
            leave(&planner, order[position]);
        if (plan->width > MAX_WIDTH || planner.used_slots >> MAX_WIDTH)
            return STATUS_TOO_HARD;
    }
    return spend(space, 15 * (int64_t)plan->count);
}
