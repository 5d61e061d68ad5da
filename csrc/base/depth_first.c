#include "base/depth_first.h"

#include "base/bits.h"

int32_t explore_from(int32_t root, const Adjacency *adjacency, const Graph *roles, Visit *visits,
                     int32_t *reached)
{
    int32_t count = 1;
    visits[reached[0] = root] = (Visit){1, 1, -1, -1, adjacency->start[root], true};
    for (int32_t node = root; node >= 0;) {
        Visit *visit = &visits[node];
        if (visit->next_arc == adjacency->start[node + 1]) {
            if ((node = visit->parent) < 0)
                break;
            visits[node].low = MIN(visits[node].low, visit->low);
            visits[node].holds_terminal |= visit->holds_terminal;
            continue;
        }
        Arc arc = adjacency->arcs[visit->next_arc++];
        if (!visits[arc.node].order) {
            reached[count++] = arc.node;
            int32_t first_arc = adjacency->start[arc.node];
            visits[arc.node] =
                (Visit){count, count, node, arc.link, first_arc, is_terminal(roles, arc.node)};
            node = arc.node;
        } else if (arc.link != visit->link) {
            visit->low = MIN(visit->low, visits[arc.node].order);
        }
    }
    return count;
}
