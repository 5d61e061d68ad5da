#include "cuts/single.h"

#include <string.h>

#include "base/depth_first.h"

/* The root is a terminal, so a subtree that holds one must not be cut off. */
static void mark_bridges_and_joints(Damage *damage, Visit *visits, uint8_t *is_single)
{
    const Graph *graph = damage->graph;
    int32_t *reached = damage->queue;
    int32_t count = explore_from(first_terminal(graph), &damage->adjacency, graph, visits, reached);
    for (int32_t i = 1; i < count; i++) {
        const Visit *visit = &visits[reached[i]];
        if (!visit->holds_terminal)
            continue;
        is_single[visit->link] = hangs_on_link(visits, reached[i]);
        is_single[cause_of_node(graph, visit->parent)] |=
            hangs_on_parent(visits, reached[i]) && !is_terminal(graph, visit->parent);
    }
}

Status find_single_failures(Workspace *space, const Graph *graph, uint8_t *is_single,
                            bool *connected)
{
    Mark mark = space->top;
    Damage damage;
    Visit *visits = TAKE_ZEROED(space, Visit, graph->node_count);
    int32_t root = first_terminal(graph);
    memset(is_single, 0, (size_t)cause_count(graph));
    TRY(open_damage(space, graph, &damage));
    TRY(search_from(space, &damage, root));
    if ((*connected = reaches_all_terminals(&damage))) {
        mark_bridges_and_joints(&damage, visits, is_single);
        for (int32_t cause = cause_of_risk(graph, 0); cause < cause_count(graph); cause++) {
            strike(&damage, cause, 1);
            TRY(search_from(space, &damage, root));
            is_single[cause] = !reaches_all_terminals(&damage);
            strike(&damage, cause, -1);
        }
        for (int32_t cause = 0; cause < cause_count(graph); cause++)
            is_single[cause] &= cause_chance(graph, cause).down > 0;
    }
    release(space, mark);
    return spend(space, 15 * (int64_t)graph->link_count);
}
