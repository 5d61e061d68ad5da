#include "exact/planar/embedding.h"

#include <stdlib.h>

#include "base/bits.h"

/* A link, directed away from the root if it is in the depth-first tree, and otherwise
 * towards it. */
typedef struct Edge Edge;
struct Edge {
    int32_t dart, tail, head;
    int32_t low, second_low; /* the least heights that it, or what lies beyond it, returns to */
    int32_t nesting;
    int32_t stack_bottom;
    int side; /* 1 for that of `reference`, or for the right where there is none; else -1 */
    Edge *reference, *lowest;
};

typedef struct {
    int32_t height;         /* -1 before it is reached */
    int32_t first, end, at; /* its edges in `sorted`, and how far a search has come */
    int32_t left, right;    /* the darts beside which returning ones are put in */
    Edge *parent;
} Vertex;

/* Returning edges that must lie on one side. Each refers to the next lower. */
typedef struct {
    Edge *low, *high;
} Interval;

typedef struct {
    Interval left, right;
} Conflict;

typedef struct {
    const Graph *graph;
    Vertex *vertices;
    Edge *edges, **sorted;
    Conflict *stack;
    int32_t stacked;
    int32_t *next, *previous;
} Drawing;

static void finish_edge(Drawing *drawing, Edge *edge)
{
    const Vertex *tail = &drawing->vertices[edge->tail];
    Edge *above = tail->parent;
    edge->nesting = 2 * edge->low + (edge->second_low < tail->height);
    if (!above)
        return;
    int32_t second = edge->low == above->low ? edge->second_low : MAX(edge->low, above->low);
    above->second_low = MIN(second, edge->low < above->low ? edge->second_low : above->second_low);
    above->low = MIN(above->low, edge->low);
}

static void orient(Drawing *drawing, const Adjacency *adjacency)
{
    for (int32_t node = 0; node < drawing->graph->node_count; node++)
        drawing->vertices[node] = (Vertex){.height = node ? -1 : 0, .at = adjacency->start[node]};
    for (int32_t node = 0;;) {
        Vertex *vertex = &drawing->vertices[node];
        if (vertex->at == adjacency->start[node + 1]) {
            if (!vertex->parent)
                return;
            finish_edge(drawing, vertex->parent);
            node = vertex->parent->tail;
            continue;
        }
        Arc arc = adjacency->arcs[vertex->at++];
        Edge *edge = &drawing->edges[arc.link];
        Vertex *head = &drawing->vertices[arc.node];
        if (edge->side)
            continue;
        *edge = (Edge){.dart = 2 * arc.link + (drawing->graph->links[arc.link].b == node),
                       .tail = node,
                       .head = arc.node,
                       .low = head->height < 0 ? vertex->height : head->height,
                       .second_low = vertex->height,
                       .side = 1};
        if (head->height >= 0) {
            finish_edge(drawing, edge);
            continue;
        }
        head->parent = edge;
        head->height = vertex->height + 1;
        node = arc.node;
    }
}

static int by_tail_and_nesting(const void *a, const void *b)
{
    const Edge *first = *(Edge *const *)a, *second = *(Edge *const *)b;
    return first->tail != second->tail         ? first->tail - second->tail
           : first->nesting != second->nesting ? first->nesting - second->nesting
                                               : first->dart - second->dart;
}

static void sort_edges(Drawing *drawing)
{
    int32_t count = drawing->graph->link_count;
    qsort(drawing->sorted, (size_t)count, sizeof *drawing->sorted, by_tail_and_nesting);
    for (int32_t node = 0, at = 0; node < drawing->graph->node_count; node++) {
        Vertex *vertex = &drawing->vertices[node];
        vertex->first = vertex->at = at;
        while (at < count && drawing->sorted[at]->tail == node)
            at++;
        vertex->end = at;
    }
}

static bool conflicts(Interval interval, const Edge *edge)
{
    return interval.high && interval.high->low > edge->low;
}

static void append_below(Interval *interval, Interval lower)
{
    if (!lower.high)
        return;
    *(interval->high ? &interval->low->reference : &interval->high) = lower.high;
    interval->low = lower.low;
}

/* All that returns from `edge` goes on one side, and what it would cross on the other. False where
 * that cannot be. */
static bool add_constraints(Drawing *drawing, const Edge *edge, const Edge *above)
{
    Conflict merged = {{NULL, NULL}, {NULL, NULL}};
    while (drawing->stacked > edge->stack_bottom) {
        Conflict own = drawing->stack[--drawing->stacked];
        if (own.left.high && own.right.high)
            return false;
        Interval only = own.left.high ? own.left : own.right;
        if (only.low->low > above->low)
            append_below(&merged.right, only);
        else
            only.low->reference = above->lowest;
    }
    for (; drawing->stacked; drawing->stacked--) {
        Conflict earlier = drawing->stack[drawing->stacked - 1];
        if (conflicts(earlier.right, edge))
            SWAP(Interval, earlier.left, earlier.right);
        if (conflicts(earlier.right, edge))
            return false;
        if (!conflicts(earlier.left, edge))
            break;
        append_below(&merged.right, earlier.right);
        append_below(&merged.left, earlier.left);
    }
    if (merged.left.high || merged.right.high)
        drawing->stack[drawing->stacked++] = merged;
    return true;
}

static void trim_interval(Interval *interval, Edge *opposite, int32_t node)
{
    while (interval->high && interval->high->head == node)
        interval->high = interval->high->reference;
    if (interval->high || !interval->low)
        return;
    interval->low->reference = opposite;
    interval->low->side = -1;
    interval->low = NULL;
}

/* On the way back over a tree edge, drops what returns to its tail. */
static void leave_edge(Drawing *drawing, Edge *edge)
{
    int32_t height = drawing->vertices[edge->tail].height;
    for (; drawing->stacked; drawing->stacked--) {
        Conflict *top = &drawing->stack[drawing->stacked - 1];
        Edge *left = top->left.low, *right = top->right.low;
        if ((left && left->low < height) || (right && right->low < height)) {
            trim_interval(&top->left, right, edge->tail);
            trim_interval(&top->right, top->left.low, edge->tail);
            left = top->left.high;
            right = top->right.high;
            if (edge->low < height)
                edge->reference = left && (!right || left->low > right->low) ? left : right;
            return;
        }
        if (left)
            left->side = -1;
    }
}

static bool choose_sides(Drawing *drawing)
{
    for (Vertex *vertex = drawing->vertices;;) {
        Edge *edge = vertex->at < vertex->end ? drawing->sorted[vertex->at] : vertex->parent;
        if (!edge)
            return true;
        if (edge == vertex->parent) {
            leave_edge(drawing, edge);
            vertex = &drawing->vertices[edge->tail];
        } else {
            edge->stack_bottom = drawing->stacked;
            if (edge == drawing->vertices[edge->head].parent) {
                vertex = &drawing->vertices[edge->head];
                continue;
            }
            edge->lowest = edge;
            drawing->stack[drawing->stacked++] = (Conflict){.right = {edge, edge}};
        }
        bool is_first = vertex->at++ == vertex->first;
        if (edge->low >= vertex->height)
            continue;
        if (is_first)
            vertex->parent->lowest = edge->lowest;
        else if (!add_constraints(drawing, edge, vertex->parent))
            return false;
    }
}

/* Each chain of references is turned round on the way down, so that it can be followed back. */
static void settle_side(Edge *edge)
{
    Edge *before = NULL;
    for (Edge *further; (further = edge->reference); before = edge, edge = further)
        edge->reference = before;
    for (; before; edge->reference = NULL) {
        before->side *= edge->side;
        edge = before;
        before = edge->reference;
    }
}

static void put_after(Drawing *drawing, int32_t dart, int32_t before)
{
    drawing->next[dart] = drawing->next[before];
    drawing->previous[dart] = before;
    drawing->previous[drawing->next[dart]] = drawing->next[before] = dart;
}

static void put_in_order(Drawing *drawing)
{
    for (int32_t node = 0; node < drawing->graph->node_count; node++) {
        const Vertex *vertex = &drawing->vertices[node];
        int32_t last = vertex->parent ? vertex->parent->dart ^ 1 : drawing->sorted[0]->dart;
        drawing->next[last] = drawing->previous[last] = last;
        for (int32_t at = vertex->first + !vertex->parent; at < vertex->end; at++) {
            put_after(drawing, drawing->sorted[at]->dart, last);
            last = drawing->sorted[at]->dart;
        }
    }
    for (Vertex *vertex = drawing->vertices; vertex->at < vertex->end || vertex->parent;) {
        if (vertex->at == vertex->end) {
            vertex = &drawing->vertices[vertex->parent->tail];
            continue;
        }
        const Edge *edge = drawing->sorted[vertex->at++];
        Vertex *head = &drawing->vertices[edge->head];
        if (head->parent == edge) {
            vertex->left = vertex->right = edge->dart;
            vertex = head;
        } else if (edge->side > 0) {
            put_after(drawing, edge->dart ^ 1, head->right);
        } else {
            put_after(drawing, edge->dart ^ 1, drawing->previous[head->left]);
            head->left = edge->dart ^ 1;
        }
    }
}

Status embed(Workspace *space, const Graph *graph, const Adjacency *adjacency, int32_t *next)
{
    int32_t links = graph->link_count;
    if (links == 0 || links > 3 * graph->node_count)
        return STATUS_TOO_HARD;
    Mark mark = space->top;
    Drawing drawing = {.graph = graph,
                       .vertices = TAKE(space, Vertex, graph->node_count),
                       .edges = TAKE_ZEROED(space, Edge, links),
                       .sorted = TAKE(space, Edge *, links),
                       .stack = TAKE(space, Conflict, links),
                       .next = next,
                       .previous = TAKE(space, int32_t, 2 * links)};
    TRY(space->shortage);
    TRY(spend(space, 200 * (int64_t)links));
    for (int32_t link = 0; link < links; link++)
        drawing.sorted[link] = &drawing.edges[link];
    orient(&drawing, adjacency);
    sort_edges(&drawing);
    bool is_planar = choose_sides(&drawing);
    for (Edge *edge = drawing.edges; is_planar && edge < drawing.edges + links; edge++) {
        settle_side(edge);
        edge->nesting *= edge->side;
    }
    if (is_planar) {
        sort_edges(&drawing);
        put_in_order(&drawing);
    }
    release(space, mark);
    return is_planar ? STATUS_OK : STATUS_TOO_HARD;
}
