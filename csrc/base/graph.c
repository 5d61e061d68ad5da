#include "base/graph.h"

int32_t first_terminal(const Graph *graph)
{
    for (int32_t node = 0; node < graph->node_count; node++)
        if (is_terminal(graph, node))
            return node;
    return -1;
}

Graph take_graph(Workspace *space, int32_t nodes, int32_t links)
{
    Graph graph = {0};
    graph.links = TAKE(space, Link, links);
    graph.terminal = TAKE(space, uint8_t, nodes);
    graph.nodes = TAKE(space, Chance, nodes);
    return graph;
}

Status build_adjacency(Workspace *space, const Graph *graph, Adjacency *adjacency)
{
    int32_t *start = TAKE_ZEROED(space, int32_t, graph->node_count + 1);
    Arc *arcs = TAKE(space, Arc, 2 * graph->link_count);
    TRY(space->shortage);
    for (int32_t i = 0; i < graph->link_count; i++) {
        start[graph->links[i].a]++;
        start[graph->links[i].b]++;
    }
    for (int32_t node = 0; node < graph->node_count; node++)
        start[node + 1] += start[node];
    for (int32_t i = graph->link_count - 1; i >= 0; i--) {
        const Link *link = &graph->links[i];
        arcs[--start[link->a]] = (Arc){link->b, i};
        arcs[--start[link->b]] = (Arc){link->a, i};
    }
    *adjacency = (Adjacency){start, arcs};
    return spend(space, 8 * (int64_t)graph->link_count);
}

Status contract_sets(Workspace *space, const Graph *graph, int32_t *parent, Graph *contracted)
{
    *contracted = take_graph(space, graph->node_count, graph->link_count);
    int32_t *renamed = TAKE(space, int32_t, graph->node_count);
    contracted->risks = graph->risks;
    if (graph->risks.exposures)
        contracted->risks.exposures = TAKE(space, Exposure, graph->link_count);
    TRY(space->shortage);
    for (int32_t node = 0; node < graph->node_count; node++) {
        /* A parent is never greater than its child, so it has its new name already. */
        renamed[node] = parent[node] == node
                            ? append_node(contracted, false, node_chance(graph, node))
                            : renamed[parent[node]];
        contracted->terminal[renamed[node]] |= is_terminal(graph, node);
    }
    for (int32_t i = 0; i < graph->link_count; i++) {
        const Link *link = &graph->links[i];
        int32_t a = renamed[link->a], b = renamed[link->b];
        if (a == b || link->chance.up == 0)
            continue;
        if (graph->risks.exposures)
            contracted->risks.exposures[contracted->link_count] = graph->risks.exposures[i];
        contracted->links[contracted->link_count++] = (Link){a, b, link->chance};
    }
    return spend(space, 4 * ((int64_t)graph->node_count + graph->link_count));
}
