/* Orders and plans in one pass, as order.c and plan.c would, with sets of nodes held in words. */
#include "exact/tiny.h"

#include "base/bits.h"
#include "exact/narrow.h"

#define MOST_NODES 12
#define MOST_LINKS 32
#define MOST_WIDTH 6
#define LANES 16
#define NEVER 0x4000

typedef struct {
    const Graph *graph;
    uint16_t neighbours[LANES];
    uint8_t link_between[MOST_NODES][MOST_NODES], slot[MOST_NODES];
    /* The lowest goes next: by growth of the frontier, then of its links, then by number. */
    int16_t rank[LANES];
    uint32_t waiting, frontier, used_slots;
    Plan plan;
} Tiny;

enum { PER_LINK = LANES, PER_NODE = 32 * LANES };

static bool is_single(uint32_t set)
{
    return set && !(set & (set - 1));
}

static void emit(Tiny *tiny, OpKind kind, int node, int other)
{
    int width = highest_bit(tiny->used_slots) + 1;
    tiny->plan.width = MAX(tiny->plan.width, width);
    tiny->plan.ops[tiny->plan.count++] = (Op){
        (uint8_t)kind,
        tiny->slot[node],
        tiny->slot[other],
        (uint8_t)width,
        false,
        -1,
        other,
        kind == OP_LEAVE ? CERTAIN : tiny->graph->links[tiny->link_between[node][other]].chance};
}

static void leave(Tiny *tiny, int node)
{
    emit(tiny, OP_LEAVE, node, node);
    tiny->used_slots &= ~(1u << tiny->slot[node]);
}

static void enter(Tiny *tiny, int node)
{
    uint32_t bit = 1u << node, back = tiny->neighbours[node] & tiny->frontier, closed = 0;
    tiny->waiting ^= bit;
    for (int other = 0; other < LANES; other++)
        tiny->rank[other] = (int16_t)(tiny->rank[other] -
                                      (tiny->neighbours[other] & (uint16_t)bit ? 2 * PER_LINK : 0));
    tiny->rank[node] = NEVER;
    for (uint32_t rest = back | bit; rest; rest &= rest - 1) {
        uint32_t left = tiny->neighbours[lowest_bit(rest)] & tiny->waiting;
        closed |= left ? 0 : rest & (0 - rest);
        int16_t *rank = &tiny->rank[lowest_bit(left | 1u << (LANES - 1))];
        *rank = (int16_t)(*rank - is_single(left) * PER_NODE);
    }
    if (closed & back) {
        int former = lowest_bit(closed & back);
        tiny->slot[node] = tiny->slot[former];
        emit(tiny, OP_DETACH, node, former);
        back ^= 1u << former;
    } else {
        tiny->slot[node] = (uint8_t)lowest_bit(~tiny->used_slots);
        tiny->used_slots |= 1u << tiny->slot[node];
    }
    for (uint32_t rest = back; rest; rest &= rest - 1)
        emit(tiny, OP_JOIN, node, lowest_bit(rest));
    for (uint32_t rest = closed & (back | (tiny->waiting ? bit : 0)); rest; rest &= rest - 1)
        leave(tiny, lowest_bit(rest));
    tiny->frontier = (tiny->frontier | bit) & ~closed;
}

static bool load(Tiny *tiny)
{
    const Graph *graph = tiny->graph;
    uint32_t repeats = 0;
    for (int node = 0; node < LANES; node++) {
        tiny->neighbours[node] = 0;
        tiny->rank[node] = (int16_t)(node < graph->node_count ? node : NEVER);
    }
    for (int32_t i = 0; i < graph->link_count; i++) {
        int a = graph->links[i].a, b = graph->links[i].b;
        repeats |= (tiny->neighbours[a] >> b & 1) | (a == b);
        tiny->neighbours[a] |= (uint16_t)(1u << b);
        tiny->neighbours[b] |= (uint16_t)(1u << a);
        tiny->rank[a] = (int16_t)(tiny->rank[a] + PER_LINK);
        tiny->rank[b] = (int16_t)(tiny->rank[b] + PER_LINK);
        tiny->link_between[a][b] = tiny->link_between[b][a] = (uint8_t)i;
    }
    tiny->waiting = (1u << graph->node_count) - 1;
    tiny->frontier = tiny->used_slots = 0;
    return !repeats;
}

Status tiny_solve(Workspace *space, const Graph *graph, Chance *result)
{
    if (graph->node_count > MOST_NODES || graph->link_count > MOST_LINKS || graph->terminal ||
        graph->nodes)
        return STATUS_TOO_HARD;
    Op ops[MOST_LINKS + MOST_NODES];
    Tiny tiny;
    tiny.graph = graph;
    tiny.plan = (Plan){ops, 0, 1, false};
    if (!load(&tiny))
        return STATUS_TOO_HARD;
    while (tiny.waiting) {
        int16_t least = NEVER;
        for (int node = 0; node < LANES; node++)
            least = MIN(least, tiny.rank[node]);
        enter(&tiny, (uint16_t)least % LANES);
        if (tiny.plan.width > MOST_WIDTH)
            return STATUS_TOO_HARD;
    }
    return narrow_solve(space, &tiny.plan, result);
}
