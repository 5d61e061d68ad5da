#include "base/bridges.h"

#include "base/bits.h"

typedef struct {
    int32_t node, link, next_arc;
    int32_t low; /* the least number that its subtree reaches without `link` */
} Frame;

Status mark_bridges(Workspace *space, int32_t nodes, const Adjacency *adjacency,
                    const int32_t *roots, int32_t root_count, uint8_t *is_bridge)
{
    Mark mark = space->top;
    int32_t *number = TAKE_ZEROED(space, int32_t, nodes), count = 1;
    Frame *stack = TAKE(space, Frame, nodes);
    TRY(space->shortage);
    for (int32_t i = 0; i < root_count; i++)
        number[roots[i]] = 1;
    for (int32_t i = -root_count; i < nodes; i++) {
        int32_t first = i < 0 ? roots[root_count + i] : i;
        if (i >= 0 && number[first])
            continue;
        number[first] = i < 0 ? 1 : ++count;
        stack[0] = (Frame){first, -1, adjacency->start[first], number[first]};
        for (Frame *top = stack;;) {
            if (top->next_arc == adjacency->start[top->node + 1]) {
                if (top == stack)
                    break;
                is_bridge[top->link] |= top->low == number[top->node];
                top[-1].low = MIN(top[-1].low, top->low);
                top--;
                continue;
            }
            Arc arc = adjacency->arcs[top->next_arc++];
            if (!number[arc.node])
                *++top = (Frame){arc.node, arc.link, adjacency->start[arc.node],
                                 number[arc.node] = ++count};
            else if (arc.link != top->link)
                top->low = MIN(top->low, number[arc.node]);
        }
    }
    release(space, mark);
    return spend(space, 5 * (int64_t)adjacency->start[nodes]);
}
