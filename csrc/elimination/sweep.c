#include "elimination/sweep.h"

#include "base/tournament.h"
#include "elimination/join.h"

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
            FOR_NODES(node, incidence->schedule, table_at(incidence, incidence->holders[i])) {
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

static uint64_t key_of(const Candidate *candidate, bool in_rows)
{
    uint64_t looseness = (uint64_t)(INT16_MAX - MIN(candidate->ties, INT16_MAX));
    return looseness << 48 | (in_rows ? ~candidate->met_at : candidate->met_at);
}

/* A node's few ties are joined to each other first, so that the states in which only some of them
 * fail, which are many and soon made good, are never kept. */
static Status add_to_star(Workspace *space, Schedule *schedule, int32_t table, int32_t *star,
                          int32_t *region)
{
    if (*star != NO_STEP &&
        schedule->steps[*star].states * schedule->steps[table].states > FEW_PARTNERS) {
        TRY(add_join(space, schedule, region, *star));
        *star = NO_STEP;
    }
    return add_join(space, schedule, star, table);
}

Status add_sweep(Workspace *space, Schedule *schedule, const int32_t *tables, int32_t count,
                 bool in_rows, int32_t *region)
{
    int32_t nodes = schedule->circuit->node_count;
    int32_t *start = TAKE_ZEROED(space, int32_t, nodes + 1);
    int32_t *outside = TAKE_ZEROED(space, int32_t, count); /* each table's nodes that are */
    TRY(space->shortage);
    Incidence incidence = {schedule, tables, start, NULL};
    for (int32_t i = 0; i < count; i++)
        FOR_NODES(node, schedule, table_at(&incidence, i)) {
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
        FOR_NODES(node, schedule, table_at(&incidence, i)) {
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
            int32_t star = NO_STEP;
            for (int32_t i = start[next]; i < start[next + 1]; i++) {
                int32_t position = incidence.holders[i];
                if (--outside[position] == 0)
                    TRY(add_to_star(space, schedule, tables[position], &star, region));
                FOR_NODES(node, schedule, table_at(&incidence, position)) {
                    Candidate *candidate = &candidates[node];
                    if (candidate->is_inside)
                        continue;
                    candidate->met_at = candidate->met_at ? candidate->met_at : ++clock;
                    candidate->ties++;
                    set_key(&waiting, node, key_of(candidate, in_rows));
                }
            }
            if (star != NO_STEP)
                TRY(add_join(space, schedule, region, star));
        }
    }
    return STATUS_OK;
}
