/* A set of places in a depth-first order, as the places at which its runs begin and end. What a cut
 * takes off is a few subtrees, so that is short however large the design. */
#ifndef NETOPT_RUNS_H
#define NETOPT_RUNS_H

#include <stdint.h>
#include <string.h>

typedef struct {
    const int32_t *bounds; /* rising */
    int32_t count;         /* even */
} Runs;

#define NO_RUNS ((Runs){NULL, 0})

/* Truth tables: bit 1 is for a place in the first set alone, 2 in the second alone, 3 in both. */
typedef enum { ONE_BUT_NOT_BOTH = 6, ONE_OR_BOTH = 14, FIRST_ALONE = 2 } SetRule;

/* Each of the two drafts has room for any set. */
typedef struct {
    int32_t *drafts[2];
    int32_t *bounds, used, room;
} RunStore;

/* The result lasts until a merge of something else, unless it is stored. `b` must be stored. */
static inline Runs merged(RunStore *store, Runs a, Runs b, SetRule rule)
{
    int32_t *bounds = store->drafts[a.bounds == store->drafts[0]], count = 0;
    for (int32_t i = 0, j = 0; i < a.count || j < b.count;) {
        int32_t in_a = i < a.count ? a.bounds[i] : INT32_MAX;
        int32_t in_b = j < b.count ? b.bounds[j] : INT32_MAX;
        bounds[count] = in_a < in_b ? in_a : in_b;
        i += in_a <= in_b;
        j += in_b <= in_a;
        count += (((int32_t)rule >> ((i & 1) | (j & 1) << 1)) ^ count) & 1;
    }
    return (Runs){bounds, count};
}

/* Empty where the store is full, which only makes an estimate too hopeful. */
static inline Runs stored(RunStore *store, Runs runs)
{
    if (!runs.count || runs.count > store->room - store->used)
        return NO_RUNS;
    int32_t *bounds = store->bounds + store->used;
    store->used += runs.count;
    return (Runs){memcpy(bounds, runs.bounds, sizeof *bounds * (size_t)runs.count), runs.count};
}

/* `before` has, by place, a sum over the places before it. */
static inline int32_t count_within(Runs runs, const int32_t *before)
{
    int32_t count = 0;
    for (int32_t i = 0; i < runs.count; i += 2)
        count += before[runs.bounds[i + 1]] - before[runs.bounds[i]];
    return count;
}

#endif
