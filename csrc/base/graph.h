/* The input of every reliability engine. */
#ifndef NETOPT_GRAPH_H
#define NETOPT_GRAPH_H

#include <float.h>

#include "base/workspace.h"

/* A probability and its complement. Each is computed from sums and products alone, never as one
 * minus the other, so whichever is tiny keeps its digits. */
typedef struct {
    double up, down;
} Chance;

#define CERTAIN ((Chance){1, 0})
#define IMPOSSIBLE ((Chance){0, 1})

static inline Chance chance_of(double up)
{
    return (Chance){up, 1 - up};
}

/* Subnormal numbers are slow, and a long product would stick at the least of them. */
static inline double flushed(double value)
{
    return value < DBL_MIN ? 0 : value;
}

static inline Chance both(Chance a, Chance b)
{
    return (Chance){flushed(a.up * b.up), a.down + a.up * b.down};
}

static inline Chance either(Chance a, Chance b)
{
    return (Chance){a.up + a.down * b.up, flushed(a.down * b.down)};
}

/* Makes the two add up to 1, trusting the smaller. */
static inline Chance settled(Chance chance)
{
    return chance.down < chance.up ? (Chance){1 - chance.down, chance.down} : chance_of(chance.up);
}

typedef struct {
    int32_t a, b;
    Chance chance;
} Link;

/* The risks that take one link down, each named once. */
typedef struct {
    const int32_t *risks;
    int32_t count;
} Exposure;

/* A risk that holds a node is given as one that holds all of that node's links. */
typedef struct {
    int32_t count;
    Chance *chances;     /* `down` is that it strikes */
    Exposure *exposures; /* by link; NULL where there are no risks */
} Risks;

#define NO_RISKS ((Risks){0, NULL, NULL})

typedef struct {
    int32_t node_count, link_count;
    Link *links;
    uint8_t *terminal; /* 1 or 0 for each node; NULL where all are terminals */
    Chance *nodes;     /* NULL where no node fails */
    Risks risks;
} Graph;

static inline Exposure exposure_of(const Graph *graph, int32_t link)
{
    return graph->risks.exposures ? graph->risks.exposures[link] : (Exposure){NULL, 0};
}

static inline bool is_terminal(const Graph *graph, int32_t node)
{
    return !graph->terminal || graph->terminal[node];
}

static inline Chance node_chance(const Graph *graph, int32_t node)
{
    return graph->nodes ? graph->nodes[node] : CERTAIN;
}

static inline bool can_fail(const Graph *graph, int32_t node)
{
    return graph->nodes && graph->nodes[node].down > 0;
}

/* -1 where there is none. */
int32_t first_terminal(const Graph *graph);

/* An empty graph with room for so many nodes and links. Check `space->shortage` afterwards. */
Graph take_graph(Workspace *space, int32_t nodes, int32_t links);

static inline int32_t append_node(Graph *graph, bool terminal, Chance chance)
{
    graph->terminal[graph->node_count] = terminal;
    graph->nodes[graph->node_count] = chance;
    return graph->node_count++;
}

typedef struct {
    int32_t node, link;
} Arc;

/* The arcs that leave node v are arcs[start[v]] up to arcs[start[v + 1]]. */
typedef struct {
    int32_t *start;
    Arc *arcs;
} Adjacency;

Status build_adjacency(Workspace *space, const Graph *graph, Adjacency *adjacency);

static inline int32_t degree_of(const Adjacency *adjacency, int32_t node)
{
    return adjacency->start[node + 1] - adjacency->start[node];
}

#define FOR_ARCS(arc, adjacency, from)                                              \
    for (const Arc *arc = (adjacency)->arcs + (adjacency)->start[from],             \
                   *arc##_end = (adjacency)->arcs + (adjacency)->start[(from) + 1]; \
         arc < arc##_end; arc++)

/* Disjoint sets as a forest of parents. */
static inline void reset_sets(int32_t *parent, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        parent[i] = i;
}

static inline int32_t find_set(int32_t *parent, int32_t member)
{
    while (parent[member] != member) {
        parent[member] = parent[parent[member]];
        member = parent[member];
    }
    return member;
}

/* False where the two were one set already. The root of a set is its least member. */
static inline bool unite_sets(int32_t *parent, int32_t a, int32_t b)
{
    a = find_set(parent, a);
    b = find_set(parent, b);
    parent[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

/* The graph in which each set is one node. Links within a set, and those that never work, are left
 * out. A node that can fail must be alone in its set. */
Status contract_sets(Workspace *space, const Graph *graph, int32_t *parent, Graph *contracted);

#endif
