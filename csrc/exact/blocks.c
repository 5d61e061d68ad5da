#include "exact/blocks.h"

#include <string.h>

#include "base/bits.h"

typedef struct {
    int32_t time, low; /* time 0: not reached */
    int32_t parent, next_arc, first_pending;
    bool terminal_below;
} Visit;

Status find_blocks(Workspace *space, const Graph *kernel, const Adjacency *adjacency,
                   Blocks *blocks)
{
    int32_t nodes = kernel->node_count;
    *blocks = (Blocks){.connected = true, .cut_nodes = CERTAIN};
    blocks->start = TAKE(space, int32_t, nodes + 1);
    blocks->links = TAKE(space, int32_t, kernel->link_count);
    blocks->needed = TAKE(space, uint8_t, nodes);
    blocks->renamed = TAKE(space, int32_t, nodes);
    Visit *visits = TAKE_ZEROED(space, Visit, nodes);
    int32_t *pending = TAKE(space, int32_t, kernel->link_count);
    TRY(space->shortage);
    memcpy(blocks->needed, kernel->terminal, (size_t)nodes);
    memset(blocks->renamed, -1, sizeof(int32_t) * (size_t)nodes);
    blocks->start[0] = 0;

    /* The root is a terminal, so a block matters just when a terminal hangs below its top. */
    int32_t node = first_terminal(kernel), time = 1, pending_count = 0;
    visits[node] = (Visit){time, time, -1, adjacency->start[node], 0, true};
    for (;;) {
        Visit *visit = &visits[node];
        if (visit->next_arc < adjacency->start[node + 1]) {
            Arc arc = adjacency->arcs[visit->next_arc++];
            Visit *next = &visits[arc.node];
            if (!next->time) {
                time++;
                *next = (Visit){time,          time,
                                node,          adjacency->start[arc.node],
                                pending_count, kernel->terminal[arc.node]};
                pending[pending_count++] = arc.link;
                node = arc.node;
            } else if (next->time < visit->time && arc.node != visit->parent) {
                pending[pending_count++] = arc.link;
                visit->low = MIN(visit->low, next->time);
            }
            continue;
        }
        if (visit->parent < 0)
            break;
        node = visit->parent;
        visits[node].low = MIN(visits[node].low, visit->low);
        visits[node].terminal_below |= visit->terminal_below;
        if (visit->low < visits[node].time)
            continue;
        int32_t size = pending_count - visit->first_pending;
        pending_count = visit->first_pending;
        if (!visit->terminal_below)
            continue;
        int32_t at = blocks->start[blocks->count++];
        memcpy(blocks->links + at, pending + pending_count, sizeof(int32_t) * (size_t)size);
        blocks->start[blocks->count] = at + size;
        if (!blocks->needed[node])
            blocks->cut_nodes = both(blocks->cut_nodes, kernel->nodes[node]);
        blocks->needed[node] = 1;
    }
    for (node = 0; node < nodes; node++)
        if (kernel->terminal[node] && !visits[node].time)
            blocks->connected = false;
    return spend(space, 15 * (int64_t)kernel->link_count);
}

static int32_t name_in_block(const Graph *kernel, Blocks *blocks, Graph *block, int32_t node)
{
    if (blocks->renamed[node] < 0)
        blocks->renamed[node] = append_node(block, blocks->needed[node],
                                            blocks->needed[node] ? CERTAIN : kernel->nodes[node]);
    return blocks->renamed[node];
}

Status extract_block(Workspace *space, const Graph *kernel, Blocks *blocks, int32_t index,
                     Graph *block)
{
    const int32_t *members = blocks->links + blocks->start[index];
    int32_t size = blocks->start[index + 1] - blocks->start[index];
    *block = take_graph(space, size + 1, size);
    TRY(space->shortage);
    for (int32_t i = 0; i < size; i++) {
        Link link = kernel->links[members[i]];
        link.a = name_in_block(kernel, blocks, block, link.a);
        link.b = name_in_block(kernel, blocks, block, link.b);
        block->links[block->link_count++] = link;
    }
    for (int32_t i = 0; i < size; i++) {
        const Link *link = &kernel->links[members[i]];
        blocks->renamed[link->a] = blocks->renamed[link->b] = -1;
    }
    return STATUS_OK;
}
