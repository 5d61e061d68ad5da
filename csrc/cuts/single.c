#include "cuts/single.h"

#include <string.h>

#include "base/bits.h"

/* A node of the depth-first tree. */
typedef struct {
    int32_t order, low; /* order 0: not reached */
    int32_t parent, link, next_arc;
    bool holds_terminal; /* it, or a node below */
} Visit;

/* The root is a terminal, so a subtree that holds one must not be cut off. */
static void mark_bridges_and_joints(const Damage *damage, Visit *visits, uint8_t *is_single)
{
    const Graph *graph = damage->graph;
    const Adjacency *adjacency = &damage->adjacency;
    int32_t node = first_terminal(graph), count = 1;
    visits[node] = (Visit){1, 1, -1, -1, adjacency->start[node], true};
    while (node >= 0) {
        Visit *visit = &visits[node];
        if (visit->next_arc < adjacency->start[node + 1]) {
            Arc arc = adjacency->arcs[visit->next_arc++];
            if (!visits[arc.node].order) {
                count++;
                visits[arc.node] = (Visit){count,
                                           count,
                                           node,
                                           arc.link,
                                           adjacency->start[arc.node],
                                           is_terminal(graph, arc.node)};
                node = arc.node;
            } else if (arc.link != visit->link) {
                visit->low = MIN(visit->low, visits[arc.node].order);
            }
        } else if ((node = visit->parent) >= 0) {
            Visit *parent = &visits[node];
            parent->low = MIN(parent->low, visit->low);
            parent->holds_terminal |= visit->holds_terminal;
            is_single[visit->link] = visit->holds_terminal && visit->low > parent->order;
            is_single[cause_of_node(graph, node)] |=
                visit->holds_terminal && visit->low >= parent->order && !is_terminal(graph, node);
        }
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
