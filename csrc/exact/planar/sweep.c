#include "exact/planar/sweep.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "exact/planar/embedding.h"

#define MOST_CROSSED 128 /* links; a node with more is no part of a mesh */

/* A link that the line crosses, as the dart that leaves its slot. */
typedef struct {
    int32_t dart, head;
    int slot;
} Crossing;

typedef struct {
    const Graph *graph;
    const int32_t *next, *rank;
    int32_t *crossed; /* by node: how many crossings lead to it; -1 once it has entered */
    Crossing line[MOST_CROSSED];
    int count, width;
    PlaneSweep sweep;
} Sweeper;

double stroke_work(Stroke stroke)
{
    int width = MIN(stroke.width + (stroke.kind == WIDEN), MOST_SLOTS);
    double states = (double)state_count(width), each = states < 1e6 ? 0.7 : 1.2;
    return floor(50 + (1 << width) + (stroke.kind == PAIR_POINTS ? each : each / 2) * states);
}

static void add_stroke(Sweeper *sweeper, StrokeKind kind, int point, Chance effect)
{
    PlaneSweep *sweep = &sweeper->sweep;
    Stroke stroke = {(uint8_t)kind, (uint8_t)point, (uint8_t)sweeper->width, effect};
    sweep->strokes[sweep->count++] = stroke;
    sweep->work += stroke_work(stroke);
    sweeper->width += (kind == WIDEN) - (kind == NARROW);
    sweep->width = MAX(sweep->width, sweeper->width);
}

static void end_slot(Sweeper *sweeper, int slot)
{
    add_stroke(sweeper, PAIR_POINTS, 2 * slot, CERTAIN);
    add_stroke(sweeper, NARROW, 2 * slot, CERTAIN);
}

static Chance chance_at(const Sweeper *sweeper, int crossing)
{
    return sweeper->graph->links[sweeper->line[crossing].dart / 2].chance;
}

/* Deals with the crossings from `first` up to `end`, which lead to one node, and returns its slot.
 * It takes over the first slot that has no other crossing, if there is one. */
static int take_links(Sweeper *sweeper, int first, int end)
{
    const Crossing *line = sweeper->line;
    bool keeps_left = first > 0 && line[first - 1].slot == line[first].slot;
    bool keeps_right = end < sweeper->count && line[end].slot == line[end - 1].slot;
    int slot = line[first].slot + keeps_left, at = first + keeps_left;
    if (at < end - keeps_right) {
        Chance link = chance_at(sweeper, at++);
        add_stroke(sweeper, PAIR_POINTS, 2 * slot, (Chance){link.down, link.up});
    } else {
        /* A node with links to come on both sides gets a slot on each. */
        if (keeps_left && keeps_right && end - first == 1)
            add_stroke(sweeper, WIDEN, 2 * slot - 1, CERTAIN);
        add_stroke(sweeper, WIDEN, 2 * slot, CERTAIN);
    }
    for (; at < end; at++) {
        add_stroke(sweeper, PAIR_POINTS, 2 * slot + 1, chance_at(sweeper, at));
        if (at < end - keeps_right)
            end_slot(sweeper, slot + 1);
    }
    if (keeps_left)
        add_stroke(sweeper, PAIR_POINTS, 2 * slot - 1, chance_at(sweeper, first));
    return slot;
}

/* Puts the links that are still to come at the dart's tail, from that dart on, in the place of
 * those crossings. False where there is no room. */
static bool cross_links(Sweeper *sweeper, int32_t dart, int slot, int first, int end)
{
    Crossing fresh[MOST_CROSSED];
    int count = 0, kept = sweeper->count - end;
    sweeper->crossed[tail_of(sweeper->graph, dart)] = -1;
    int32_t own = dart;
    do {
        int32_t head = head_of(sweeper->graph, own);
        if (sweeper->crossed[head] < 0)
            continue;
        if (first + count + kept == MOST_CROSSED)
            return false;
        sweeper->crossed[head]++;
        fresh[count++] = (Crossing){own, head, slot};
    } while ((own = sweeper->next[own]) != dart);
    memmove(sweeper->line + first + count, sweeper->line + end, sizeof *fresh * (size_t)kept);
    memcpy(sweeper->line + first, fresh, sizeof *fresh * (size_t)count);
    sweeper->count = first + count + kept;
    if (!count && sweeper->count)
        end_slot(sweeper, slot);
    int shift = kept ? sweeper->width - 1 - sweeper->line[sweeper->count - 1].slot : 0;
    for (int at = first + count; at < sweeper->count; at++)
        sweeper->line[at].slot += shift;
    return true;
}

/* A node can enter once its crossings are side by side. Returns the first crossing of the earliest
 * such node, or of equals that with the most; -1 for none. */
static int next_to_enter(const Sweeper *sweeper)
{
    int chosen = -1;
    int64_t least = INT64_MAX;
    for (int first = 0, end; first < sweeper->count; first = end) {
        int32_t node = sweeper->line[first].head;
        for (end = first; end < sweeper->count && sweeper->line[end].head == node;)
            end++;
        int64_t key = (int64_t)sweeper->rank[node] * MOST_CROSSED - (end - first);
        if (end - first == sweeper->crossed[node] && key < least) {
            least = key;
            chosen = first;
        }
    }
    return chosen;
}

/* The line's two ends stay in one face, which should last from early to late. Returns its dart that
 * leaves the earliest node. */
static int32_t first_dart(const Sweeper *sweeper, uint8_t *is_seen)
{
    const Graph *graph = sweeper->graph;
    const int32_t *rank = sweeper->rank;
    int32_t chosen = 0, longest = -1;
    for (int32_t first = 0; first < 2 * graph->link_count; first++) {
        int32_t earliest = first, latest = -1;
        for (int32_t dart = first; !is_seen[dart]; dart = sweeper->next[dart ^ 1]) {
            is_seen[dart] = true;
            latest = MAX(latest, rank[tail_of(graph, dart)]);
            earliest =
                rank[tail_of(graph, dart)] < rank[tail_of(graph, earliest)] ? dart : earliest;
        }
        if (latest - rank[tail_of(graph, earliest)] > longest) {
            longest = latest - rank[tail_of(graph, earliest)];
            chosen = earliest;
        }
    }
    return chosen;
}

static Status sweep_by_rank(Workspace *space, const Graph *graph, const int32_t *next,
                            const int32_t *rank, PlaneSweep *best)
{
    Sweeper sweeper = {.graph = graph, .next = next, .rank = rank, .width = 1};
    /* Each link has a stroke, and each node makes two slots at most, which take three. */
    sweeper.sweep.strokes = TAKE(space, Stroke, graph->link_count + 6 * graph->node_count);
    sweeper.crossed = TAKE_ZEROED(space, int32_t, graph->node_count);
    uint8_t *is_seen = TAKE_ZEROED(space, uint8_t, 2 * graph->link_count);
    TRY(space->shortage);
    TRY(spend(space, 100 * (int64_t)graph->link_count));
    bool is_alive = cross_links(&sweeper, first_dart(&sweeper, is_seen), 0, 0, 0);
    for (int first; is_alive && (first = next_to_enter(&sweeper)) >= 0;) {
        int end = first + sweeper.crossed[sweeper.line[first].head];
        int slot = take_links(&sweeper, first, end);
        is_alive = cross_links(&sweeper, sweeper.line[first].dart ^ 1, slot, first, end) &&
                   sweeper.sweep.width <= MOST_SLOTS && sweeper.sweep.work < best->work;
    }
    if (is_alive && !sweeper.count)
        *best = sweeper.sweep;
    return STATUS_OK;
}

Status sweep_in_order(Workspace *space, const Graph *graph, const int32_t *next,
                      const int32_t *order, PlaneSweep *best)
{
    int32_t *rank = TAKE(space, int32_t, graph->node_count);
    TRY(space->shortage);
    for (int32_t position = 0; position < graph->node_count; position++)
        rank[order[position]] = position;
    return sweep_by_rank(space, graph, next, rank, best);
}

/* On a lattice this goes by diagonals, which are at their widest only briefly. */
Status sweep_outwards(Workspace *space, const Graph *graph, const Adjacency *adjacency,
                      const int32_t *next, PlaneSweep *best)
{
    int32_t *depth = TAKE(space, int32_t, graph->node_count);
    int32_t *queue = TAKE(space, int32_t, graph->node_count);
    TRY(space->shortage);
    queue[graph->node_count - 1] = 0;
    for (int round = 0; round < 3; round++) {
        memset(depth, -1, sizeof *depth * (size_t)graph->node_count);
        depth[queue[0] = queue[graph->node_count - 1]] = 0;
        for (int32_t at = 0, count = 1; at < count; at++)
            FOR_ARCS(arc, adjacency, queue[at])
                if (depth[arc->node] < 0)
                    depth[queue[count++] = arc->node] = depth[queue[at]] + 1;
        if (round)
            TRY(sweep_by_rank(space, graph, next, depth, best));
    }
    return STATUS_OK;
}
