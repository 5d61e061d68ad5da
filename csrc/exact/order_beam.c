#include "exact/order_beam.h"

#include "base/bits.h"
#include "base/heap.h"
#include "base/random.h"

#define MOST_CHILDREN 16 /* on average, for each prefix */
#define STEPS_AHEAD 12   /* a prefix is ranked as if its frontier would last so many more steps */

typedef struct {
    double work;
    uint64_t set_hash;
    int32_t open_links; /* from the frontier to the rest */
    int32_t width;
    int32_t frontier[MAX_WIDTH + 1], waiting[MAX_WIDTH + 1];
} Prefix;

typedef struct {
    int32_t parent, node;
} Step;

typedef struct {
    Step step;
    double work, rank;
    uint64_t set_hash;
    int32_t open_links;
} Child;

typedef struct {
    const Adjacency *adjacency;
    const WidthCosts *costs;
    double work_to_beat;
    size_t words; /* in one set of entered nodes */
    Prefix *prefixes, *next_prefixes;
    uint64_t *sets, *next_sets;
    Child *children;
    int32_t child_count, child_capacity;
    int32_t *by_set; /* open-addressed child numbers plus one */
    int table_bits;
    int32_t *back_links, *closes, *met; /* zero between calls of `expand` */
    Heap heap;
} Beam;

static bool holds(const uint64_t *set, int32_t node)
{
    return set[node / 64] >> (node % 64) & 1;
}

static void add_child(Beam *beam, int32_t parent, int32_t node, int back_links, int closes)
{
    const Prefix *prefix = &beam->prefixes[parent];
    int32_t waiting = degree_of(beam->adjacency, node) - back_links;
    Child child = {{parent, node},
                   prefix->work,
                   0,
                   prefix->set_hash ^ scramble((uint64_t)node + 1),
                   prefix->open_links + waiting - back_links};
    child.work += entry_work(beam->costs, prefix->width, back_links, closes);
    if (child.work >= beam->work_to_beat)
        return;
    int width = prefix->width + (waiting > 0) - closes;
    double spread = (child.open_links + 1.0) / (width + 1.0);
    child.rank = child.work + STEPS_AHEAD * beam->costs->at[width] * spread * spread;

    size_t mask = ((size_t)1 << beam->table_bits) - 1, place = child.set_hash & mask;
    for (; beam->by_set[place]; place = (place + 1) & mask) {
        Child *twin = &beam->children[beam->by_set[place] - 1];
        if (twin->set_hash == child.set_hash) {
            if (child.rank < twin->rank)
                *twin = child;
            return;
        }
    }
    if (beam->child_count < beam->child_capacity) {
        beam->children[beam->child_count++] = child;
        beam->by_set[place] = beam->child_count;
    }
}

/* Returns the number of arcs that it looked at. */
static int64_t expand(Beam *beam, int32_t parent)
{
    const Prefix *prefix = &beam->prefixes[parent];
    const uint64_t *entered = beam->sets + (size_t)parent * beam->words;
    int32_t met = 0, shrinker = -1;
    int64_t arcs = 0;
    for (int i = 0; i < prefix->width; i++) {
        arcs += degree_of(beam->adjacency, prefix->frontier[i]);
        FOR_ARCS(arc, beam->adjacency, prefix->frontier[i]) {
            if (holds(entered, arc->node))
                continue;
            if (beam->back_links[arc->node]++ == 0)
                beam->met[met++] = arc->node;
            beam->closes[arc->node] += prefix->waiting[i] == 1;
        }
    }
    /* A node that narrows the frontier is never worth putting off. */
    for (int32_t i = 0; i < met && shrinker < 0; i++) {
        int32_t node = beam->met[i];
        if (beam->closes[node] > (degree_of(beam->adjacency, node) > beam->back_links[node]))
            shrinker = node;
    }
    for (int32_t i = 0; i < met; i++) {
        int32_t node = beam->met[i];
        if (shrinker < 0 || node == shrinker)
            add_child(beam, parent, node, beam->back_links[node], beam->closes[node]);
        beam->back_links[node] = beam->closes[node] = 0;
    }
    return arcs;
}

static void keep_child(Beam *beam, const Child *child, int32_t index)
{
    const Prefix *parent = &beam->prefixes[child->step.parent];
    int32_t node = child->step.node, own_waiting = degree_of(beam->adjacency, node);
    uint64_t *entered = beam->next_sets + (size_t)index * beam->words;
    memcpy(entered, beam->sets + (size_t)child->step.parent * beam->words, 8 * beam->words);
    entered[node / 64] |= (uint64_t)1 << (node % 64);

    Prefix *prefix = &beam->next_prefixes[index];
    prefix->work = child->work;
    prefix->set_hash = child->set_hash;
    prefix->open_links = child->open_links;
    prefix->width = 0;
    FOR_ARCS(arc, beam->adjacency, node)
        beam->back_links[arc->node] = 1;
    for (int i = 0; i < parent->width; i++) {
        int32_t linked = beam->back_links[parent->frontier[i]];
        own_waiting -= linked;
        prefix->frontier[prefix->width] = parent->frontier[i];
        prefix->waiting[prefix->width] = parent->waiting[i] - linked;
        prefix->width += parent->waiting[i] > linked;
    }
    FOR_ARCS(arc, beam->adjacency, node)
        beam->back_links[arc->node] = 0;
    prefix->frontier[prefix->width] = node;
    prefix->waiting[prefix->width] = own_waiting;
    prefix->width += own_waiting > 0;
}

static int32_t keep_best_children(Beam *beam, int32_t breadth, Step *steps)
{
    beam->heap.count = 0;
    for (int32_t i = 0; i < beam->child_count; i++)
        heap_push(&beam->heap, key_of_double(beam->children[i].rank), i);
    int32_t kept = MIN(breadth, beam->child_count);
    for (int32_t i = 0; i < kept; i++) {
        const Child *child = &beam->children[heap_pop(&beam->heap).item];
        steps[i] = child->step;
        keep_child(beam, child, i);
    }
    SWAP(Prefix *, beam->prefixes, beam->next_prefixes);
    SWAP(uint64_t *, beam->sets, beam->next_sets);
    memset(beam->by_set, 0, sizeof(int32_t) << beam->table_bits);
    beam->child_count = 0;
    return kept;
}

Status improve_order_by_beam(Workspace *space, const Graph *graph, const Adjacency *adjacency,
                             const WidthCosts *costs, int32_t breadth, Order *order)
{
    int32_t nodes = graph->node_count;
    Beam beam = {.adjacency = adjacency, .costs = costs, .work_to_beat = order->work};
    beam.words = ((size_t)nodes + 63) / 64;
    beam.child_capacity = MOST_CHILDREN * breadth;
    beam.table_bits = bits_to_hold(2 * (size_t)beam.child_capacity);
    beam.prefixes = TAKE_ZEROED(space, Prefix, breadth);
    beam.next_prefixes = TAKE(space, Prefix, breadth);
    size_t all_words = beam.words * (size_t)breadth;
    beam.sets = TAKE_ZEROED(space, uint64_t, all_words);
    beam.next_sets = TAKE(space, uint64_t, all_words);
    beam.children = TAKE(space, Child, beam.child_capacity);
    beam.by_set = TAKE_ZEROED(space, int32_t, (size_t)1 << beam.table_bits);
    beam.back_links = TAKE_ZEROED(space, int32_t, nodes);
    beam.closes = TAKE_ZEROED(space, int32_t, nodes);
    beam.met = TAKE(space, int32_t, nodes);
    beam.heap.entries = TAKE(space, HeapEntry, beam.child_capacity);
    Step *steps = TAKE(space, Step, (size_t)nodes * (size_t)breadth);
    TRY(space->shortage);

    /* Left to choose, the beam would start in the thinnest part, which may be the middle. Every
     * other round therefore starts where the best order so far ends. */
    if (isfinite(order->work) && lowest_bit((uint64_t)breadth) % 4 == 3)
        add_child(&beam, 0, order->nodes[nodes - 1], 0, 0);
    else
        for (int32_t node = 0; node < nodes; node++)
            add_child(&beam, 0, node, 0, 0);

    for (int32_t position = 0; position < nodes; position++) {
        int32_t kept =
            keep_best_children(&beam, breadth, steps + (size_t)position * (size_t)breadth);
        if (kept == 0)
            return STATUS_OK;
        for (int32_t i = 0; i < kept; i++)
            TRY(spend(space, 150 + 6 * expand(&beam, i)));
    }
    order->work = beam.prefixes[0].work;
    for (int32_t position = nodes - 1, at = 0; position >= 0; position--) {
        Step step = steps[(size_t)position * (size_t)breadth + (size_t)at];
        order->nodes[position] = step.node;
        at = step.parent;
    }
    return STATUS_OK;
}
