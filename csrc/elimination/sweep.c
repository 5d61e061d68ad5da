#include "elimination/sweep.h"

#include <string.h>

#include "base/tournament.h"

typedef struct {
    const Schedule *schedule;
    const int32_t *tables;
    /* Node v is in the tables at the positions holders[start[v]] up to holders[start[v + 1]]. The
     * root is in none: it may be a hub, and counts as inside from the start. */
    int32_t *start, *holders;
} Incidence;

#define FOR_NODES(node, schedule, step)                                       \
    for (int32_t node##_at = 0, node; node##_at < (step)->width; node##_at++) \
        if ((node = (step)->scope[node##_at].variable) != (schedule)->root)

static const Step *table_at(const Incidence *incidence, int32_t position)
{
    return &incidence->schedule->steps[incidence->tables[position]];
}

/* The last that a breadth-first search meets. `met` is 0 for all nodes that it can reach. */
static int32_t farthest_from(const Incidence *incidence, int32_t from, int32_t *queue, uint8_t *met)
{
    int32_t count = 0;
    met[queue[count++] = from] = true;
    for (int32_t at = 0; at < count; at++)
        for (int32_t i = incidence->start[queue[at]]; i < incidence->start[queue[at] + 1]; i++)
            FOR_NODES(node, incidence->schedule, table_at(incidence, incidence->holders[i]))
            {
                if (!met[node])
                    met[queue[count++] = node] = true;
            }
    for (int32_t at = 0; at < count; at++)
        met[queue[at]] = false;
    return queue[count - 1];
}

typedef struct {
    int32_t ties;    /* to the region */
    uint32_t met_at; /* 0 until it has a tie */
    bool is_inside;
} Candidate;

Status add_sweep(Workspace *space, Schedule *schedule, const int32_t *tables, int32_t count,
                 int32_t *region)
{
    int32_t nodes = schedule->circuit->node_count;
    int32_t *start = TAKE_ZEROED(space, int32_t, nodes + 1);
    int32_t *outside = TAKE_ZEROED(space, int32_t, count); /* each table's nodes that are */
    TRY(space->shortage);
    Incidence incidence = {schedule, tables, start, NULL};
    for (int32_t i = 0; i < count; i++)
        FOR_NODES(node, schedule, table_at(&incidence, i))
        {
            start[node]++;
            outside[i]++;
        }
    for (int32_t node = 0; node < nodes; node++)
        start[node + 1] += start[node];
    incidence.holders = TAKE(space, int32_t, start[nodes]);
    Candidate *candidates = TAKE_ZEROED(space, Candidate, nodes);
    int32_t *queue = TAKE(space, int32_t, nodes);
    uint8_t *met = TAKE_ZEROED(space, uint8_t, nodes);
    Tournament waiting = take_tournament(space, nodes);
    TRY(space->shortage);
    for (int32_t i = 0; i < count; i++) {
        FOR_NODES(node, schedule, table_at(&incidence, i))
        {
            incidence.holders[--start[node]] = i;
        }
        if (outside[i] == 0)
            TRY(add_join(space, schedule, region, tables[i]));
    }

    uint32_t clock = 0;
    for (int32_t unswept = 0; unswept < nodes; unswept++) {
        if (candidates[unswept].is_inside || start[unswept] == start[unswept + 1])
            continue;
        int32_t next = farthest_from(&incidence, unswept, queue, met);
        for (next = farthest_from(&incidence, next, queue, met); next >= 0;
             next = least_item(&waiting)) {
            candidates[next].is_inside = true;
            set_key(&waiting, next, OUT_OF_PLAY);
            for (int32_t i = start[next]; i < start[next + 1]; i++) {
                int32_t position = incidence.holders[i];
                if (--outside[position] == 0)
                    TRY(add_join(space, schedule, region, tables[position]));
                FOR_NODES(node, schedule, table_at(&incidence, position))
                {
                    Candidate *candidate = &candidates[node];
                    if (candidate->is_inside)
                        continue;
                    candidate->met_at = candidate->met_at ? candidate->met_at : ++clock;
                    uint64_t looseness = (uint64_t)(INT32_MAX - ++candidate->ties);
                    set_key(&waiting, node, looseness << 32 | candidate->met_at);
                }
            }
        }
    }
    return STATUS_OK;
}
