#include "base/causes.h"

/* Counts each cause's links or, once `links` has room for them, writes them in from the end. */
static void list_links(Damage *damage, int32_t link)
{
    const Graph *graph = damage->graph;
    Exposure exposure = exposure_of(graph, link);
    int32_t own[3] = {link, cause_of_node(graph, graph->links[link].a),
                      cause_of_node(graph, graph->links[link].b)};
    for (int32_t i = 0; i < 3 + exposure.count; i++) {
        int32_t *start =
            &damage->start[i < 3 ? own[i] : cause_of_risk(graph, exposure.risks[i - 3])];
        if (damage->links)
            damage->links[--*start] = link;
        else
            ++*start;
    }
}

Status open_damage(Workspace *space, const Graph *graph, Damage *damage)
{
    int32_t causes = cause_count(graph);
    *damage = (Damage){.graph = graph};
    damage->start = TAKE_ZEROED(space, int32_t, causes + 1);
    damage->blockers = TAKE_ZEROED(space, int32_t, graph->link_count);
    damage->seen = TAKE_ZEROED(space, int64_t, graph->node_count);
    damage->queue = TAKE(space, int32_t, graph->node_count);
    TRY(build_adjacency(space, graph, &damage->adjacency));
    for (int32_t link = 0; link < graph->link_count; link++)
        list_links(damage, link);
    for (int32_t cause = 0; cause < causes; cause++)
        damage->start[cause + 1] += damage->start[cause];
    damage->links = TAKE(space, int32_t, damage->start[causes] + 1);
    TRY(space->shortage);
    for (int32_t link = 0; link < graph->link_count; link++)
        list_links(damage, link);
    return spend(space, 6 * (int64_t)damage->start[causes]);
}

Status spread(Workspace *space, Damage *damage, int32_t from, int64_t since)
{
    int64_t work = 0;
    for (int32_t at = from; at < damage->queued; at++) {
        work += 4 + 3 * degree_of(&damage->adjacency, damage->queue[at]);
        FOR_ARCS(arc, &damage->adjacency, damage->queue[at])
            if (damage->seen[arc->node] < since && !damage->blockers[arc->link])
                reach(damage, arc->node);
    }
    return spend(space, work);
}

bool reaches_all_terminals(const Damage *damage)
{
    for (int32_t node = 0; node < damage->graph->node_count; node++)
        if (is_terminal(damage->graph, node) && !is_reached(damage, node))
            return false;
    return true;
}
