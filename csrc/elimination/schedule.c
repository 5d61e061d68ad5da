#include "elimination/schedule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "elimination/fill_order.h"
#include "elimination/sweep.h"

#define MOST_EXACT_NEIGHBOURS 40
#define MOST_ORDERS 200
#define EFFORT_SHARE 0.1
#define HOPELESS_EXCESS 1000 /* more than another order ever gains */
#define STATES_WORTH_A_CHOICE 30

typedef struct {
    int32_t most_neighbours; /* what is left when no variable has so few is swept */
    /* A table takes in at once every other whose scope lies within its own. It then has more states
     * in all, but fewer heavy ones. */
    bool absorbs;
    bool in_rows; /* how it is swept */
    bool is_retraced;
    uint64_t seed;
} Recipe;

/* Each table waits in the bucket of whichever of its variables is next in the order. */
typedef struct {
    Schedule *schedule;
    int32_t bucket_count; /* the last is for tables with no such variable */
    int32_t *bucket_of;   /* by variable */
    int32_t *first;       /* by bucket */
    int32_t *next;        /* by step */
} Buckets;

static void put_in_bucket(Buckets *buckets, int32_t table, int32_t after)
{
    const Step *step = &buckets->schedule->steps[table];
    int32_t bucket = buckets->bucket_count - 1;
    for (int32_t i = 0; i < step->size; i++) {
        int32_t own = buckets->bucket_of[step->scope[i].variable];
        bucket = own > after ? MIN(own, bucket) : bucket;
    }
    buckets->next[table] = buckets->first[bucket];
    buckets->first[bucket] = table;
}

static bool lies_within(const Step *inner, const Step *outer)
{
    int32_t found = 0;
    for (int32_t i = 0; i < outer->size && found < inner->size; i++)
        found += outer->scope[i].variable == inner->scope[found].variable;
    return found == inner->size;
}

static Status absorb(Workspace *space, Buckets *buckets, int32_t *table, int32_t after)
{
    const Step *steps = buckets->schedule->steps, *host = &steps[*table];
    for (int32_t i = 0; i < host->width; i++) {
        int32_t bucket = buckets->bucket_of[host->scope[i].variable], looked_at = 0;
        if (bucket <= after || bucket == buckets->bucket_count - 1)
            continue;
        /* A hub's bucket may hold thousands. */
        for (int32_t *link = &buckets->first[bucket]; *link != NO_STEP && looked_at++ < 32;) {
            int32_t other = *link;
            if (steps[other].width <= 3 && lies_within(&steps[other], host)) {
                *link = buckets->next[other];
                TRY(add_join(space, buckets->schedule, table, other));
            } else {
                link = &buckets->next[other];
            }
        }
    }
    return STATUS_OK;
}

typedef struct {
    double states;
    int32_t table;
} Sized;

static int by_states(const void *first, const void *second)
{
    const Sized *a = first, *b = second;
    return a->states != b->states ? (a->states < b->states ? -1 : 1) : a->table - b->table;
}

/* Smallest first is best, unless the large tables' join is hardly larger than they are. */
static Status join_all(Workspace *space, Schedule *schedule, int32_t *tables, int32_t count,
                       Sized *sized, int32_t *joined)
{
    bool in_reverse = false;
    if (count > 2) {
        for (int32_t i = 0; i < count; i++)
            sized[i] = (Sized){schedule->steps[tables[i]].states, tables[i]};
        qsort(sized, (size_t)count, sizeof *sized, by_states);
        for (int32_t i = 0; i < count; i++)
            tables[i] = sized[i].table;
        in_reverse = sized[count - 1].states > STATES_WORTH_A_CHOICE &&
                     work_of_joining(schedule, tables, count, true) <
                         work_of_joining(schedule, tables, count, false);
    }
    for (int32_t i = 0; i < count; i++)
        TRY(add_join(space, schedule, joined, tables[in_reverse ? count - 1 - i : i]));
    return STATUS_OK;
}

/* The root is in every scope from its first part on, so the later it would go the better. Among
 * nodes that are swept, a hub does best as the root. */
static Status choose_root(Workspace *space, const Circuit *circuit, const int32_t *bucket_of,
                          int32_t *root)
{
    *root = circuit->root;
    if (*root != ANY_TERMINAL)
        return STATUS_OK;
    int32_t *degree = TAKE_ZEROED(space, int32_t, circuit->node_count);
    TRY(space->shortage);
    for (int32_t i = 0; i < circuit->part_count; i++) {
        degree[circuit->parts[i].a]++;
        degree[circuit->parts[i].b]++;
    }
    for (int32_t node = 0; node < circuit->node_count; node++)
        if (circuit->needy[node] &&
            (*root == ANY_TERMINAL || bucket_of[node] > bucket_of[*root] ||
             (bucket_of[node] == bucket_of[*root] && degree[node] > degree[*root])))
            *root = node;
    return STATUS_OK;
}

static Status follow(Workspace *space, const Circuit *circuit, Recipe recipe, bool may_sweep,
                     Schedule *schedule)
{
    FillOrder order;
    TRY(find_fill_order(space, circuit, recipe.most_neighbours, recipe.seed, &order));
    if (!order.is_whole && !may_sweep)
        return STATUS_TOO_HARD;
    Buckets buckets = {.schedule = schedule, .bucket_count = order.count + 1};
    buckets.bucket_of = TAKE(space, int32_t, circuit->variable_count);
    buckets.first = TAKE(space, int32_t, buckets.bucket_count);
    buckets.next = TAKE(space, int32_t, 2 * circuit->part_count);
    int32_t *tables = TAKE(space, int32_t, circuit->part_count), root, last = NO_STEP;
    Sized *sized = TAKE(space, Sized, circuit->part_count);
    TRY(space->shortage);
    memset(buckets.first, NO_STEP, sizeof(int32_t) * (size_t)buckets.bucket_count);
    for (int32_t variable = 0; variable < circuit->variable_count; variable++)
        buckets.bucket_of[variable] = order.count;
    for (int32_t i = 0; i < order.count; i++)
        buckets.bucket_of[order.variables[i]] = i;
    TRY(choose_root(space, circuit, buckets.bucket_of, &root));
    buckets.bucket_of[root] = order.count;

    TRY(begin_schedule(space, circuit, root, schedule));
    schedule->is_retraced = recipe.is_retraced;
    for (int32_t leaf = 0; leaf < circuit->part_count; leaf++)
        put_in_bucket(&buckets, leaf, -1);
    for (int32_t bucket = 0; bucket <= order.count; bucket++) {
        int32_t count = 0, joined = NO_STEP;
        for (int32_t table = buckets.first[bucket]; table != NO_STEP; table = buckets.next[table])
            tables[count++] = table;
        if (bucket == order.count) {
            TRY(order.is_whole ? join_all(space, schedule, tables, count, sized, &last)
                               : add_sweep(space, schedule, tables, count, recipe.in_rows, &last));
        } else if (count > 0) {
            TRY(join_all(space, schedule, tables, count, sized, &joined));
            if (recipe.absorbs)
                TRY(absorb(space, &buckets, &joined, bucket));
            put_in_bucket(&buckets, joined, bucket);
        }
    }
    return finish_schedule(space, schedule, last);
}

Status schedule_exactly(Workspace *space, const Circuit *circuit, bool is_retraced,
                        double work_ceiling, Schedule *schedule)
{
    Mark mark = space->top;
    int64_t began = space->work;
    double least_work = INFINITY;
    Recipe recipe = {.most_neighbours = MOST_EXACT_NEIGHBOURS, .is_retraced = is_retraced},
           best = recipe;
    for (;; recipe.seed++) {
        Status status = follow(space, circuit, recipe, false, schedule);
        if (status != STATUS_TOO_HARD || recipe.seed == 0)
            TRY(status);
        if (status == STATUS_OK && schedule->work < least_work) {
            least_work = schedule->work;
            best = recipe;
        }
        double tries = (double)recipe.seed + 1, spent = (double)(space->work - began);
        if (tries == MOST_ORDERS || least_work > HOPELESS_EXCESS * work_ceiling ||
            spent * (tries + 2) / tries > EFFORT_SHARE * MIN(least_work, work_ceiling))
            break;
        release(space, mark);
    }
    if (best.seed == recipe.seed)
        return STATUS_OK;
    release(space, mark);
    return follow(space, circuit, best, false, schedule);
}

Status schedule_for_bounds(Workspace *space, const Circuit *circuit, int way, Schedule *schedule)
{
    static const Recipe ways[WAYS_TO_BOUND] = {
        {.most_neighbours = MOST_NODES, .absorbs = true},
        {.most_neighbours = 2, .absorbs = true, .in_rows = true},
        {.most_neighbours = 2, .absorbs = true},
    };
    return follow(space, circuit, ways[way], true, schedule);
}
