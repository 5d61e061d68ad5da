#include "exact/reduce.h"

#include <string.h>

#include "base/bits.h"

typedef struct {
    int32_t end[2];  /* end[0] is -1 once the link is gone */
    int32_t seat[2]; /* where each end lists this link */
    Chance chance;
} LiveLink;

typedef struct {
    int32_t first_seat, last_seat, degree; /* degree is -1 once the node is gone */
    bool terminal, queued;
} LiveNode;

typedef struct {
    const Graph *graph;
    Reduction *out;
    bool for_slopes;
    LiveLink *links;
    LiveNode *nodes;
    /* Link numbers, node by node. A new link takes the seats of those that it replaces. */
    int32_t *seats;
    /* Open-addressed link numbers plus one. The entries of dead links are stepped over. */
    int32_t *by_ends;
    int table_bits;
    int32_t *queue, queued;
    int32_t terminals;
} Reducer;

static const Origin NO_ORIGIN = {{-1, -1}, {0, 0}};

static void multiply(Reducer *reducer, Chance factor, Origin origin)
{
    Reduction *out = reducer->out;
    out->factor = both(out->factor, factor);
    if (reducer->for_slopes) {
        out->factor_origin[out->factor_count] = origin;
        out->factor_value[out->factor_count++] = factor.up;
    }
}

/* A terminal has to be up, so its own chance becomes a factor. */
static void make_terminal(Reducer *reducer, int32_t node)
{
    if (reducer->nodes[node].terminal)
        return;
    reducer->nodes[node].terminal = true;
    reducer->terminals++;
    if (can_fail(reducer->graph, node))
        multiply(reducer, reducer->graph->nodes[node], NO_ORIGIN);
}

static void enqueue_if_thin(Reducer *reducer, int32_t index)
{
    LiveNode *node = &reducer->nodes[index];
    if (node->degree <= 2 && !node->queued) {
        node->queued = true;
        reducer->queue[reducer->queued++] = index;
    }
}

static void remove_link(Reducer *reducer, int32_t index)
{
    LiveLink *link = &reducer->links[index];
    for (int side = 0; side < 2; side++) {
        reducer->nodes[link->end[side]].degree--;
        enqueue_if_thin(reducer, link->end[side]);
    }
    link->end[0] = -1;
}

static int32_t new_link(Reducer *reducer, LiveLink link, Origin origin)
{
    Reduction *out = reducer->out;
    if (reducer->for_slopes)
        out->link_origin[out->all_links - out->input_links] = origin;
    reducer->links[out->all_links] = link;
    reducer->seats[link.seat[0]] = reducer->seats[link.seat[1]] = out->all_links;
    return out->all_links++;
}

/* Files a link by its ends, merging it with a parallel one. */
static void file_link(Reducer *reducer, int32_t index)
{
    LiveLink *link = &reducer->links[index];
    if (link->end[0] > link->end[1]) {
        SWAP(int32_t, link->end[0], link->end[1]);
        SWAP(int32_t, link->seat[0], link->seat[1]);
    }
    size_t mask = ((size_t)1 << reducer->table_bits) - 1;
    size_t place = hash_place((uint64_t)link->end[0] * 0x2545f491u + (uint64_t)link->end[1],
                              reducer->table_bits);
    for (; reducer->by_ends[place]; place = (place + 1) & mask) {
        int32_t twin_index = reducer->by_ends[place] - 1;
        LiveLink *twin = &reducer->links[twin_index];
        if (twin->end[0] != link->end[0] || twin->end[1] != link->end[1])
            continue;
        LiveLink merged = *twin;
        merged.chance = either(twin->chance, link->chance);
        Origin origin = {{twin_index, index}, {link->chance.down, twin->chance.down}};
        remove_link(reducer, index);
        twin->end[0] = -1;
        index = new_link(reducer, merged, origin);
        break;
    }
    reducer->by_ends[place] = index + 1;
}

static void bypass_node(Reducer *reducer, int32_t node, const int32_t pair[2])
{
    LiveLink joined;
    for (int i = 0; i < 2; i++) {
        const LiveLink *link = &reducer->links[pair[i]];
        int far_side = link->end[0] == node;
        joined.end[i] = link->end[far_side];
        joined.seat[i] = link->seat[far_side];
    }
    Chance a = reducer->links[pair[0]].chance, b = reducer->links[pair[1]].chance;
    Origin origin = {{pair[0], pair[1]}, {0, 0}};
    if (reducer->nodes[node].terminal) {
        /* One of the two links must hold. Given that, the pair acts as one link, but only between
         * terminals: a relay at either end might be cut off without harm. */
        Chance attached = either(a, b);
        if (!reducer->nodes[joined.end[0]].terminal || !reducer->nodes[joined.end[1]].terminal ||
            attached.up < DBL_MIN)
            return;
        multiply(reducer, attached, (Origin){{pair[0], pair[1]}, {b.down, a.down}});
        double share_a = a.up / attached.up, share_b = b.up / attached.up;
        joined.chance = (Chance){share_a * b.up, share_a * b.down + a.down * share_b};
        origin.slope[0] = share_b * share_b;
        origin.slope[1] = share_a * share_a;
        reducer->terminals--;
    } else {
        Chance relay = node_chance(reducer->graph, node);
        joined.chance = both(both(a, b), relay);
        origin.slope[0] = b.up * relay.up;
        origin.slope[1] = a.up * relay.up;
    }
    reducer->links[pair[0]].end[0] = reducer->links[pair[1]].end[0] = -1;
    reducer->nodes[node].degree = -1;
    file_link(reducer, new_link(reducer, joined, origin));
}

/* Returns false where the node is a terminal that is cut off. */
static bool reduce_node(Reducer *reducer, int32_t index)
{
    LiveNode *node = &reducer->nodes[index];
    int32_t attached[2] = {0, 0};
    /* Live links move to the first seats, so that a former hub is searched only once. */
    for (int32_t seat = node->first_seat, found = 0; found < node->degree; seat++) {
        LiveLink *link = &reducer->links[reducer->seats[seat]];
        if (link->end[0] < 0)
            continue;
        attached[found] = reducer->seats[seat];
        link->seat[link->end[1] == index] = node->first_seat + found;
        SWAP(int32_t, reducer->seats[seat], reducer->seats[node->first_seat + found]);
        found++;
    }
    if (node->degree == 2) {
        node->queued = false;
        bypass_node(reducer, index, attached);
        return true;
    }
    if (node->degree == 0 && node->terminal)
        return false;
    if (node->degree == 1) {
        const LiveLink *link = &reducer->links[attached[0]];
        if (node->terminal) {
            multiply(reducer, link->chance, (Origin){{attached[0], -1}, {1, 0}});
            make_terminal(reducer, link->end[link->end[0] == index]);
            reducer->terminals--;
        }
        remove_link(reducer, attached[0]);
    }
    node->degree = -1;
    return true;
}

static void load(Reducer *reducer)
{
    const Graph *graph = reducer->graph;
    LiveNode *nodes = reducer->nodes;
    for (int32_t i = 0; i < graph->link_count; i++) {
        const Link *link = &graph->links[i];
        nodes[link->a].degree += link->a != link->b;
        nodes[link->b].degree += link->a != link->b;
    }
    for (int32_t node = 0, seat = 0; node < graph->node_count; node++) {
        nodes[node].first_seat = nodes[node].last_seat = seat;
        seat += nodes[node].degree;
        if (is_terminal(graph, node))
            make_terminal(reducer, node);
        enqueue_if_thin(reducer, node);
    }
    for (int32_t i = 0; i < graph->link_count; i++) {
        const Link *link = &graph->links[i];
        if (link->a == link->b) {
            reducer->links[i].end[0] = -1;
            continue;
        }
        int32_t seat_a = nodes[link->a].last_seat++, seat_b = nodes[link->b].last_seat++;
        reducer->seats[seat_a] = reducer->seats[seat_b] = i;
        reducer->links[i] = (LiveLink){{link->a, link->b}, {seat_a, seat_b}, link->chance};
        file_link(reducer, i);
    }
}

static Status extract_kernel(Workspace *space, Reducer *reducer)
{
    const Graph *graph = reducer->graph;
    Reduction *out = reducer->out;
    out->kernel = take_graph(space, graph->node_count, graph->link_count);
    out->kernel_link = TAKE(space, int32_t, graph->link_count);
    TRY(space->shortage);
    int32_t *renamed = reducer->queue;
    for (int32_t index = 0; index < graph->node_count; index++) {
        const LiveNode *node = &reducer->nodes[index];
        if (node->degree >= 0)
            renamed[index] = append_node(&out->kernel, node->terminal,
                                         node->terminal ? CERTAIN : node_chance(graph, index));
    }
    for (int32_t i = 0; i < out->all_links; i++) {
        const LiveLink *link = &reducer->links[i];
        if (link->end[0] < 0)
            continue;
        out->kernel_link[out->kernel.link_count] = i;
        out->kernel.links[out->kernel.link_count++] =
            (Link){renamed[link->end[0]], renamed[link->end[1]], link->chance};
    }
    return STATUS_OK;
}

Status reduce(Workspace *space, const Graph *graph, bool for_slopes, Reduction *out)
{
    int32_t nodes = graph->node_count, links = graph->link_count;
    *out = (Reduction){.factor = CERTAIN, .input_links = links, .all_links = links};
    Reducer reducer = {.graph = graph, .out = out, .for_slopes = for_slopes};
    reducer.table_bits = bits_to_hold(2 * ((size_t)links + (size_t)nodes));
    /* Every new link replaces two, so fewer are made than were given. */
    reducer.links = TAKE(space, LiveLink, 2 * links);
    reducer.nodes = TAKE_ZEROED(space, LiveNode, nodes);
    reducer.seats = TAKE(space, int32_t, 2 * links);
    reducer.by_ends = TAKE_ZEROED(space, int32_t, (size_t)1 << reducer.table_bits);
    reducer.queue = TAKE(space, int32_t, nodes);
    if (for_slopes) {
        out->link_origin = TAKE(space, Origin, links);
        out->factor_origin = TAKE(space, Origin, 2 * nodes + 1);
        out->factor_value = TAKE(space, double, 2 * nodes + 1);
    }
    TRY(space->shortage);
    TRY(spend(space, 30 * ((int64_t)nodes + links)));

    load(&reducer);
    while (reducer.terminals > 1 && reducer.queued > 0) {
        if (!reduce_node(&reducer, reducer.queue[--reducer.queued])) {
            multiply(&reducer, IMPOSSIBLE, NO_ORIGIN);
            return STATUS_OK;
        }
    }
    return reducer.terminals > 1 ? extract_kernel(space, &reducer) : STATUS_OK;
}

void products_of_others(const double *values, int32_t count, double *others)
{
    double product = 1;
    for (int32_t i = 0; i < count; i++) {
        others[i] = product;
        product = flushed(product * values[i]);
    }
    product = 1;
    for (int32_t i = count - 1; i >= 0; i--) {
        others[i] *= product;
        product = flushed(product * values[i]);
    }
}

static void pass_back(const Origin *origin, double slope, double *slopes)
{
    for (int i = 0; i < 2; i++)
        if (origin->link[i] >= 0)
            slopes[origin->link[i]] += slope * origin->slope[i];
}

Status expand_slopes(Workspace *space, const Reduction *reduction, double kernel_value,
                     const double *kernel_slopes, double *slopes)
{
    double *all = TAKE_ZEROED(space, double, reduction->all_links);
    double *others = TAKE(space, double, reduction->factor_count);
    TRY(space->shortage);
    for (int32_t i = 0; i < reduction->kernel.link_count; i++)
        all[reduction->kernel_link[i]] = reduction->factor.up * kernel_slopes[i];
    products_of_others(reduction->factor_value, reduction->factor_count, others);
    for (int32_t i = 0; i < reduction->factor_count; i++)
        pass_back(&reduction->factor_origin[i], others[i] * kernel_value, all);
    for (int32_t i = reduction->all_links - 1; i >= reduction->input_links; i--)
        pass_back(&reduction->link_origin[i - reduction->input_links], all[i], all);
    memcpy(slopes, all, sizeof *all * (size_t)reduction->input_links);
    return STATUS_OK;
}
