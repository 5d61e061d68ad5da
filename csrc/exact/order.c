#include "exact/order.h"

#include "base/bits.h"
#include "base/heap.h"
#include "base/random.h"
#include "exact/frontier.h"
#include "exact/narrow.h"
#include "exact/order_beam.h"

#define GREEDY_WORK_PER_LINK 45
#define BEAM_WORK_PER_NODE 250
#define MOST_GREEDY_TRIES 24
#define EFFORT_SHARE 0.2
#define MOST_EFFORT 4e9
#define HOPELESS_EXCESS 300  /* more than a broader beam ever gains */
#define MOST_BEAM_NODES 8192 /* each prefix holds a set of nodes, so the search is quadratic */

typedef struct {
    int32_t waiting;     /* neighbours that have not entered */
    int32_t waiting_xor; /* of their numbers: the last one can be read off */
    int32_t back_links, closes;
    uint32_t seniority;
    bool entered;
} Progress;

typedef struct {
    const Adjacency *adjacency;
    int32_t node_count;
    WidthCosts costs;
    Progress *progress;
    Heap heap;
} Greedy;

static WidthCosts width_costs(const Graph *graph, bool for_slopes)
{
    bool relays = false, failing = false;
    for (int32_t node = 0; node < graph->node_count; node++) {
        relays |= !is_terminal(graph, node);
        failing |= can_fail(graph, node);
    }
    /* A sparse frontier takes about the Catalan number of partitions at most, a dense
     * one Bell's. */
    double density = (double)graph->link_count / graph->node_count;
    double crowding = 0.12 * MIN(MAX(density - 1.8, 0), 2);
    int widest = MAX_WIDTH - failing;
    WidthCosts costs;
    double states = 1;
    for (int width = 0; width <= MAX_WIDTH + 1; width++) {
        costs.at[width] = width <= widest ? 40 + work_per_state(states) * states : INFINITY;
        if (width <= NARROW_WIDTH && !relays && !for_slopes)
            costs.at[width] = narrow_work(width);
        if (width > 0)
            states *= MIN(1.6 + 0.25 * width, 3.2) + crowding * width + 0.7 * relays + failing;
    }
    return costs;
}

/* A key only ever falls, so a node's newest entry leaves the heap before its stale ones. */
static void offer(Greedy *greedy, int32_t node)
{
    const Progress *progress = &greedy->progress[node];
    int growth = (progress->waiting > 0) - progress->closes;
    int new_links = MIN(progress->waiting - progress->back_links, 200);
    uint64_t key = (uint64_t)(growth + 32) << 40 | (uint64_t)(new_links + 32) << 32;
    heap_push(&greedy->heap, key | progress->seniority, node);
}

static void note_last_neighbour(Greedy *greedy, const Progress *progress)
{
    if (progress->waiting == 1) {
        greedy->progress[progress->waiting_xor].closes++;
        offer(greedy, progress->waiting_xor);
    }
}

/* Enters whichever node widens the frontier least. Ties go to the node met first, or by lot where
 * `random` is given. Gives up, with infinite work, on reaching `work_to_beat`. */
static double greedy_order(Greedy *greedy, int32_t start, Random *random, double work_to_beat,
                           int32_t *nodes)
{
    const Adjacency *adjacency = greedy->adjacency;
    for (int32_t node = 0; node < greedy->node_count; node++) {
        Progress progress = {.waiting = degree_of(adjacency, node)};
        FOR_ARCS(arc, adjacency, node)
            progress.waiting_xor ^= arc->node;
        greedy->progress[node] = progress;
    }
    greedy->heap.count = 0;
    offer(greedy, start);
    double work = 0;
    uint32_t met = 0;
    int width = 0;
    for (int32_t position = 0; position < greedy->node_count; position++) {
        int32_t node;
        do
            node = heap_pop(&greedy->heap).item;
        while (greedy->progress[node].entered);
        Progress *own = &greedy->progress[node];
        work += entry_work(&greedy->costs, width, own->back_links, own->closes);
        if (work >= work_to_beat)
            return INFINITY;
        width += (own->waiting > 0) - own->closes;
        own->entered = true;
        nodes[position] = node;
        FOR_ARCS(arc, adjacency, node) {
            Progress *other = &greedy->progress[arc->node];
            other->waiting--;
            other->waiting_xor ^= node;
            if (other->entered) {
                note_last_neighbour(greedy, other);
                continue;
            }
            if (other->back_links++ == 0)
                other->seniority = random ? (uint32_t)random_word(random) : met++;
            offer(greedy, arc->node);
        }
        note_last_neighbour(greedy, own);
    }
    return work;
}

static double effort_worth(const Order *order, double work_ceiling)
{
    return MIN(EFFORT_SHARE * MIN(order->work, work_ceiling), MOST_EFFORT);
}

Status find_order(Workspace *space, const Graph *graph, const Adjacency *adjacency, bool for_slopes,
                  double work_ceiling, Order *order)
{
    int32_t nodes = graph->node_count;
    Greedy greedy = {
        .adjacency = adjacency, .node_count = nodes, .costs = width_costs(graph, for_slopes)};
    greedy.progress = TAKE(space, Progress, nodes);
    greedy.heap.entries = TAKE(space, HeapEntry, graph->link_count + nodes + 1);
    int32_t *trial = TAKE(space, int32_t, nodes);
    *order = (Order){TAKE(space, int32_t, nodes), INFINITY};
    TRY(space->shortage);

    int32_t start = 0;
    for (int32_t node = 1; node < nodes; node++)
        if (degree_of(adjacency, node) < degree_of(adjacency, start))
            start = node;
    /* A graph of width w has fewer than w links for each node. */
    if (degree_of(adjacency, start) > MAX_WIDTH || graph->link_count > (int64_t)MAX_WIDTH * nodes)
        return STATUS_OK;

    Random random = {0};
    int64_t began = space->work, greedy_work = GREEDY_WORK_PER_LINK * (int64_t)graph->link_count;
    for (int attempt = 0; attempt < MOST_GREEDY_TRIES; attempt++) {
        double work =
            greedy_order(&greedy, start, attempt % 2 ? &random : NULL, order->work, trial);
        TRY(spend(space, greedy_work));
        if (work < order->work) {
            SWAP(int32_t *, trial, order->nodes);
            order->work = work;
            start = order->nodes[nodes - 1]; /* where a good order ends, another may begin */
        } else {
            start = random_below(&random, nodes);
        }
        if ((double)(space->work - began + greedy_work) > effort_worth(order, work_ceiling))
            return STATUS_OK;
    }
    for (int32_t breadth = 8; nodes <= MOST_BEAM_NODES && breadth <= 8192; breadth *= 4) {
        double effort =
            (double)(space->work - began) + (double)BEAM_WORK_PER_NODE * nodes * breadth;
        bool hopeless = breadth > 128 && order->work > HOPELESS_EXCESS * work_ceiling;
        if (hopeless || effort > effort_worth(order, work_ceiling))
            break;
        Mark mark = space->top;
        Status status =
            improve_order_by_beam(space, graph, adjacency, &greedy.costs, breadth, order);
        release(space, mark);
        if (status == STATUS_MEMORY_LIMIT)
            break;
        TRY(status);
    }
    return STATUS_OK;
}
