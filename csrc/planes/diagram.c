#include "planes/diagram.h"

#include <math.h>

#include "base/elementary.h"
#include "exact/order.h"
#include "exact/partition.h"
#include "exact/state_table.h"

#define LEAST_RELIABILITY 1e-150
/* The search for an order may take a share of this many replays. */
#define WORK_PER_MOVE 30

typedef struct {
    Workspace *space;
    Diagram *diagram;
    StateTable table;
    int64_t most_moves;
    int32_t first_of_list; /* the first step on the present list of states */
    uint32_t live;
    int8_t *slot; /* by node; -1 before it enters */
} Recorder;

static uint32_t number_of(StateTable *table, uint64_t partition)
{
    StateKey key = {partition, 0};
    return add_mass(table, key, home_of(table, key, false), 0, false);
}

static Status add_step(Recorder *recorder, DiagramStep step)
{
    Diagram *diagram = recorder->diagram;
    step.live = (uint16_t)recorder->live;
    step.states = recorder->table.count;
    step.mass = TAKE(recorder->space, double, step.count);
    step.worth = TAKE(recorder->space, double, step.count);
    TRY(recorder->space->shortage);
    diagram->steps[diagram->step_count++] = step;
    diagram->most_states = MAX(diagram->most_states, step.states);
    diagram->move_count += step.count;
    TRY(spend(recorder->space, 60 + 14 * (int64_t)step.count));
    return diagram->move_count > recorder->most_moves ? STATUS_TOO_HARD : STATUS_OK;
}

static Status record_link(Recorder *recorder, int32_t link, unsigned slot, unsigned other_slot)
{
    StateTable *table = &recorder->table;
    uint32_t before = table->count, count = 0;
    Move *moves = TAKE(recorder->space, Move, before);
    TRY(recorder->space->shortage);
    TRY(make_room(recorder->space, table, before, false));
    for (uint32_t state = 0; state < before; state++) {
        uint64_t partition = table->states[state].partition;
        unsigned a = leader_of(partition, slot), b = leader_of(partition, other_slot);
        if (a != b)
            moves[count++] =
                (Move){state, number_of(table, merge_groups(partition, MIN(a, b), MAX(a, b)))};
    }
    return add_step(recorder, (DiagramStep){.link = link,
                                            .slot = (uint8_t)slot,
                                            .other_slot = (uint8_t)other_slot,
                                            .count = count,
                                            .moves = moves});
}

/* The last node does not leave, but has a step all the same, with the one state that is left. */
static Status record_leaving(Recorder *recorder, int32_t node)
{
    StateTable *table = &recorder->table;
    Diagram *diagram = recorder->diagram;
    uint32_t count = table->count, kept = 0, lost_from = count;
    unsigned slot = (unsigned)recorder->slot[node];
    Move *moves = TAKE(recorder->space, Move, count);
    uint64_t *partitions = TAKE(recorder->space, uint64_t, count);
    TRY(recorder->space->shortage);
    for (uint32_t state = 0; state < count; state++)
        partitions[state] = table->states[state].partition;
    for (; recorder->first_of_list < diagram->step_count; recorder->first_of_list++)
        diagram->steps[recorder->first_of_list].partitions = partitions;
    recorder->first_of_list++;

    TRY(clear_index(recorder->space, table, count));
    table->count = 0;
    for (uint32_t state = 0; state < count; state++) {
        uint64_t companions = companions_of(partitions[state], slot);
        uint32_t to = number_of(table, isolate_slot(partitions[state], slot, companions));
        moves[companions ? kept++ : --lost_from] = (Move){state, to};
    }
    DiagramStep step = {.link = -1,
                        .node = node,
                        .slot = (uint8_t)slot,
                        .count = count,
                        .lost_from = lost_from,
                        .moves = moves,
                        .partitions = partitions};
    TRY(add_step(recorder, step));
    recorder->live &= ~(1u << slot);
    return STATUS_OK;
}

/* Parallel links are one to the search for an order. */
static Status order_nodes(Workspace *space, const Graph *graph, int64_t most_moves, int32_t *nodes)
{
    Mark mark = space->top;
    size_t count = (size_t)graph->node_count, pairs = count * count;
    Graph simple = {graph->node_count, 0, TAKE(space, Link, graph->link_count), NULL, NULL,
                    NO_RISKS};
    uint8_t *is_joined = TAKE_ZEROED(space, uint8_t, pairs);
    TRY(space->shortage);
    for (int32_t i = 0; i < graph->link_count; i++) {
        Link link = graph->links[i];
        uint8_t *seen =
            &is_joined[(size_t)MIN(link.a, link.b) * count + (size_t)MAX(link.a, link.b)];
        if (!*seen)
            simple.links[simple.link_count++] = link;
        *seen = 1;
    }
    Adjacency adjacency;
    Order order;
    double ceiling = WORK_PER_MOVE * (double)most_moves;
    TRY(build_adjacency(space, &simple, &adjacency));
    TRY(find_order(space, &simple, &adjacency, true, ceiling, &order));
    if (order.work > 10 * ceiling)
        return STATUS_TOO_HARD;
    memcpy(nodes, order.nodes, sizeof *nodes * count);
    release(space, mark);
    return STATUS_OK;
}

static Status record_entry(Recorder *recorder, const Adjacency *adjacency, int32_t *waiting,
                           int32_t node)
{
    int slot = lowest_bit(~recorder->live);
    if (slot == MAX_WIDTH)
        return STATUS_TOO_HARD;
    recorder->slot[node] = (int8_t)slot;
    recorder->live |= 1u << slot;
    recorder->diagram->width = MAX(recorder->diagram->width, slot + 1);
    /* Neighbours that can then leave go first, which thins the states for the others. */
    for (int leavers = 1; leavers >= 0; leavers--) {
        FOR_ARCS(arc, adjacency, node) {
            int32_t *left = &waiting[arc->node];
            if (recorder->slot[arc->node] < 0 || (leavers ? *left != 1 : *left == 0))
                continue;
            TRY(record_link(recorder, arc->link, (unsigned)slot,
                            (unsigned)recorder->slot[arc->node]));
            waiting[node]--;
            if (--*left == 0)
                TRY(record_leaving(recorder, arc->node));
        }
    }
    return waiting[node] == 0 ? record_leaving(recorder, node) : STATUS_OK;
}

Status record_diagram(Workspace *space, const Graph *graph, int64_t most_moves, Diagram *diagram)
{
    int32_t nodes = graph->node_count;
    *diagram = (Diagram){.node_count = nodes, .most_states = 1};
    diagram->steps = TAKE(space, DiagramStep, graph->link_count + nodes);
    diagram->chances = TAKE(space, Chance, graph->link_count);
    Recorder recorder = {.space = space, .diagram = diagram, .most_moves = most_moves};
    recorder.slot = TAKE(space, int8_t, nodes);
    int32_t *order = TAKE(space, int32_t, nodes), *waiting = TAKE(space, int32_t, nodes);
    TRY(space->shortage);
    Adjacency adjacency;
    TRY(order_nodes(space, graph, most_moves, order));
    TRY(build_adjacency(space, graph, &adjacency));
    memset(recorder.slot, -1, (size_t)nodes);
    for (int32_t node = 0; node < nodes; node++)
        waiting[node] = degree_of(&adjacency, node);
    TRY(make_room(space, &recorder.table, 1, false));
    number_of(&recorder.table, ALL_APART);
    for (int32_t position = 0; position < nodes; position++)
        TRY(record_entry(&recorder, &adjacency, waiting, order[position]));
    diagram->now = TAKE(space, double, diagram->most_states);
    diagram->next = TAKE(space, double, diagram->most_states);
    return space->shortage;
}

double replay_hazard(Workspace *space, Diagram *diagram, const double *strengths)
{
    double *mass = diagram->now, *next = diagram->next, lost = 0;
    uint32_t states = 1;
    mass[0] = 1;
    for (const DiagramStep *step = diagram->steps; step < last_step(diagram); step++) {
        if (step->link >= 0) {
            double strength = strengths[step->link];
            Chance chance = diagram->chances[step->link] =
                (Chance){-portable_expm1(-strength), portable_exp(-strength)};
            memset(mass + states, 0, sizeof *mass * (step->states - states));
            for (uint32_t i = 0; i < step->count; i++) {
                Move move = step->moves[i];
                double moving = step->mass[i] = mass[move.from];
                mass[move.to] += chance.up * moving;
                mass[move.from] = flushed(chance.down * moving);
            }
        } else {
            memset(next, 0, sizeof *next * step->states);
            for (uint32_t i = 0; i < step->lost_from; i++)
                next[step->moves[i].to] += step->mass[i] = mass[step->moves[i].from];
            for (uint32_t i = step->lost_from; i < step->count; i++)
                lost += step->mass[i] = mass[step->moves[i].from];
            SWAP(double *, mass, next);
        }
        states = step->states;
    }
    space->work += 2 * diagram->move_count + 30 * diagram->step_count;
    diagram->outcome = (Chance){mass[0], lost};
    if (mass[0] < LEAST_RELIABILITY)
        return INFINITY;
    return lost < 0.5 ? -portable_log1p(-lost) : -portable_log(mass[0]);
}

void replay_pulls(Workspace *space, Diagram *diagram, double *pulls)
{
    /* Each state's chance of success, less 1 where that keeps the digits of the differences. */
    double failure = diagram->outcome.down < diagram->outcome.up ? -1 : 0;
    double *value = diagram->now, *earlier = diagram->next;
    value[0] = failure + 1;
    for (const DiagramStep *step = last_step(diagram); step-- > diagram->steps;) {
        if (step->link >= 0) {
            Chance chance = diagram->chances[step->link];
            double slope = 0;
            for (uint32_t i = 0; i < step->count; i++) {
                Move move = step->moves[i];
                step->worth[i] = value[move.to] - value[move.from];
                slope += step->mass[i] * step->worth[i];
                value[move.from] = chance.up * value[move.to] + chance.down * value[move.from];
            }
            pulls[step->link] = MAX(slope, 0) * chance.down / diagram->outcome.up;
        } else {
            for (uint32_t i = 0; i < step->count; i++) {
                Move move = step->moves[i];
                step->worth[i] = value[move.to] - failure;
                earlier[move.from] = i < step->lost_from ? value[move.to] : failure;
            }
            SWAP(double *, value, earlier);
        }
    }
    space->work += 3 * diagram->move_count + 10 * diagram->step_count;
}
