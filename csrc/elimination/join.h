/* Pairs the states of two tables. Both passes go through the same pairs by these functions. */
#ifndef NETOPT_JOIN_H
#define NETOPT_JOIN_H

#include "elimination/table.h"

/* A state of the inner table. Weights include the chances of the scope's switches, so that of the
 * switches which both tables have is divided out once. */
typedef struct {
    uint64_t signature; /* which of those are down */
    double signature_chance;
    double share; /* its probability, given the signature */
    double tail;  /* the sum of shares from this one to the last of its signature */
    uint32_t row;
} Partner;

typedef struct {
    Table outer, inner; /* the inner is the smaller */
    bool inner_is_left;
    int32_t outer_width, inner_width, width, shared_count;
    /* Positions count through the outer scope's nodes, and then the inner's. */
    uint8_t shared[MOST_NODES][2], origin[MOST_NODES];
    uint32_t straight_words; /* the eights of the result's labels that come from eight in a row */
    uint64_t shared_switches, kept_switches;
    Partner *partners; /* by signature, and then heaviest first */
} Join;

Status begin_join(Workspace *space, const Schedule *schedule, const Step *step, Table left,
                  Table right, Join *join);

typedef struct {
    const Partner *first, *end; /* those whose pairs weigh as much as the threshold */
    const Partner *skipped;     /* the first that is too light, or NULL */
} Partners;

/* A light pair often gives a heavy state, as where a link fails between nodes that are joined
 * anyway. With so few partners it pays to make nearly all pairs, and to drop light states after. */
#define FEW_PARTNERS 20
#define LENIENCE 1e-9

static inline Partners partners_of(const Join *join, const State *outer, double threshold)
{
    if (join->inner.count <= FEW_PARTNERS && threshold > 0)
        threshold = MAX(threshold * LENIENCE, DBL_MIN);
    uint64_t signature = outer->down & join->shared_switches;
    const Partner *first = join->partners, *last = first + join->inner.count, *end = last;
    while (signature && first < end) {
        const Partner *middle = first + (end - first) / 2;
        if (middle->signature < signature)
            first = middle + 1;
        else
            end = middle;
    }
    end = first;
    while (end < last && end->signature == signature && outer->weight * end->share >= threshold)
        end++;
    return (Partners){first, end, end < last && end->signature == signature ? end : NULL};
}

#define CLOSED UINT8_MAX

/* The groups of a pair are numbered through the outer state's, and then the inner's. */
typedef struct {
    uint8_t group_at[2 * MOST_NODES]; /* by position */
    uint8_t leader[2 * MOST_GROUPS];  /* one for all groups that have merged */
    uint8_t label[2 * MOST_GROUPS];   /* by leader: its group in the result, or CLOSED */
    State result;                     /* without a weight */
} Merger;

static inline void begin_merging(const Join *join, const State *outer, Merger *merger)
{
    memcpy(merger->group_at, outer->labels, (size_t)join->outer_width);
}

static ALWAYS_INLINE uint8_t label_for(Merger *merger, uint8_t group, uint8_t *count)
{
    uint8_t *label = &merger->label[merger->leader[group]];
    if (*label == CLOSED)
        *label = (*count)++;
    return *label;
}

static ALWAYS_INLINE bool merge_as_failure(const Join *join, State *result)
{
    result->needy = 0;
    result->groups = FAILED;
    memset(result->labels, 0, (size_t)join->width);
    return true;
}

/* False where the result has more groups than a state can hold. The merger must have begun with
 * this outer state, and its result with zeros. */
static ALWAYS_INLINE bool merge(const Join *join, const State *outer, const State *inner,
                                Merger *restrict merger)
{
    State *result = &merger->result;
    result->down = (outer->down | inner->down) & join->kept_switches;
    if (outer->groups == FAILED || inner->groups == FAILED)
        return merge_as_failure(join, result);
    int groups = outer->groups + inner->groups;
    for (int32_t i = 0; i < join->inner_width; i++)
        merger->group_at[join->outer_width + i] = (uint8_t)(outer->groups + inner->labels[i]);
    for (int i = 0; i < 2 * MOST_GROUPS; i++) {
        merger->leader[i] = (uint8_t)i;
        merger->label[i] = CLOSED;
    }
    /* Relabelling sixteen at a time is a few vector operations, and has no branch to mispredict. */
    for (int32_t i = 0; i < join->shared_count; i++) {
        uint8_t kept = merger->leader[merger->group_at[join->shared[i][0]]];
        uint8_t gone = merger->leader[merger->group_at[join->shared[i][1]]];
        for (uint8_t *some = merger->leader; some < merger->leader + groups; some += 16)
            for (int j = 0; j < 16; j++)
                some[j] = some[j] == gone ? kept : some[j];
    }
    uint8_t count = 0;
    for (int32_t start = 0, width = join->width; start < width; start += 8) {
        /* In a wide scope nearly all nodes are in one group. */
        uint64_t word = 1;
        if (join->straight_words >> start / 8 & 1)
            memcpy(&word, merger->group_at + join->origin[start], sizeof word);
        if (word == (word << 8 | word >> 56)) {
            memset(result->labels + start, label_for(merger, (uint8_t)word, &count), 8);
            continue;
        }
        for (int32_t i = start; i < MIN(start + 8, width); i++)
            result->labels[i] = label_for(merger, merger->group_at[join->origin[i]], &count);
    }
    if (count > MOST_GROUPS)
        return false;
    result->groups = count;
    uint32_t needy = 0;
    for (uint64_t left = outer->needy | (uint64_t)inner->needy << outer->groups; left;
         left &= left - 1) {
        uint8_t label = merger->label[merger->leader[lowest_bit(left)]];
        if (label == CLOSED)
            return merge_as_failure(join, result);
        needy |= (uint32_t)1 << label;
    }
    result->needy = needy;
    return true;
}

#endif
