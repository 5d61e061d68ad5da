/* Every cause of failure under one numbering: the links, then the nodes, then the risks. */
#ifndef NETOPT_CAUSES_H
#define NETOPT_CAUSES_H

#include "base/graph.h"

static inline int32_t cause_of_node(const Graph *graph, int32_t node)
{
    return graph->link_count + node;
}

static inline int32_t cause_of_risk(const Graph *graph, int32_t risk)
{
    return graph->link_count + graph->node_count + risk;
}

static inline int32_t cause_count(const Graph *graph)
{
    return cause_of_risk(graph, graph->risks.count);
}

static inline Chance cause_chance(const Graph *graph, int32_t cause)
{
    int32_t node = cause - graph->link_count, risk = node - graph->node_count;
    return node < 0   ? graph->links[cause].chance
           : risk < 0 ? node_chance(graph, node)
                      : graph->risks.chances[risk];
}

/* A graph in which some causes have struck. A node that is down blocks all its links. */
typedef struct {
    const Graph *graph;
    Adjacency adjacency;
    int32_t *start, *links; /* cause c blocks links[start[c]] up to links[start[c + 1]] */
    int32_t *blockers;      /* by link: how many of its causes have struck */
    int64_t *seen;          /* by node: the number of the last search that reached it */
    int64_t search;
    int32_t *queue, queued; /* the nodes that this search has reached */
} Damage;

Status open_damage(Workspace *space, const Graph *graph, Damage *damage);

#define FOR_BLOCKED(link, damage, cause)                                             \
    for (const int32_t *link = (damage)->links + (damage)->start[cause],             \
                       *link##_end = (damage)->links + (damage)->start[(cause) + 1]; \
         link < link##_end; link++)

/* `change` is 1 as the cause strikes, and -1 as it is mended. */
static inline void strike(Damage *damage, int32_t cause, int32_t change)
{
    FOR_BLOCKED(link, damage, cause)
        damage->blockers[*link] += change;
}

static inline void begin_search(Damage *damage)
{
    damage->search++;
    damage->queued = 0;
}

static inline bool is_reached(const Damage *damage, int32_t node)
{
    return damage->seen[node] == damage->search;
}

static inline void reach(Damage *damage, int32_t node)
{
    damage->seen[node] = damage->search;
    damage->queue[damage->queued++] = node;
}

/* Goes on over open links from the nodes at `from` and later in the queue. It enters no node that
 * this search, or one since `since`, has reached. */
Status spread(Workspace *space, Damage *damage, int32_t from, int64_t since);

/* A new search, of all that one node reaches. */
static inline Status search_from(Workspace *space, Damage *damage, int32_t node)
{
    begin_search(damage);
    reach(damage, node);
    return spread(space, damage, 0, damage->search);
}

bool reaches_all_terminals(const Damage *damage);

#endif
