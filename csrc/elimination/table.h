/* A table: the probability of each way in which the parts under a step can leave its scope. */
#ifndef NETOPT_TABLE_H
#define NETOPT_TABLE_H

#include <string.h>

#include "base/bits.h"
#include "elimination/steps.h"

#define MOST_GROUPS 32
#define FAILED UINT8_MAX

/* Only the first `width` labels are stored, padded with zeros to a whole word. All but the weight
 * is the key. A failure is a state too, since a switch may cause one in two tables at once. */
typedef struct {
    double weight;
    uint64_t down;              /* the switches that are, by slot */
    uint32_t needy;             /* the groups that hold a needy node */
    uint8_t groups;             /* or FAILED, once a needy group has been eliminated whole */
    uint8_t labels[MOST_NODES]; /* each node's group, numbered in order of appearance */
} State;

typedef struct {
    char *bytes;
    uint32_t count;
    size_t stride;
} Table;

static inline size_t stride_for(int32_t width)
{
    return (offsetof(State, labels) + (size_t)width + 7) / 8 * 8;
}

static inline State *state_at(const Table *table, uint32_t row)
{
    return (State *)(void *)(table->bytes + table->stride * row);
}

/* Finds states by their keys. It lives in BUFFER_INDEX, and is at most half full. */
typedef struct {
    uint32_t *rows; /* plus one; 0 is an empty place */
    int bits;
} Index;

static ALWAYS_INLINE uint64_t word_at(const State *state, size_t offset)
{
    uint64_t word;
    memcpy(&word, (const char *)state + offset, sizeof word);
    return word;
}

/* Where the key is, or else where it belongs. */
static ALWAYS_INLINE uint32_t *place_for(const Index *index, const Table *table, const State *key)
{
    uint64_t hash = 0;
    for (size_t at = sizeof key->weight; at < table->stride; at += 8)
        hash = ((hash >> 29 | hash << 35) ^ word_at(key, at)) * 0xff51afd7ed558ccdu;
    size_t mask = ((size_t)1 << index->bits) - 1;
    for (size_t place = hash_place(hash ^ hash >> 32, index->bits);; place = (place + 1) & mask) {
        if (index->rows[place] == 0)
            return &index->rows[place];
        const State *held = state_at(table, index->rows[place] - 1);
        uint64_t difference = 0;
        for (size_t at = sizeof key->weight; at < table->stride; at += 8)
            difference |= word_at(key, at) ^ word_at(held, at);
        if (difference == 0)
            return &index->rows[place];
    }
}

/* With room for at least `room` states in all. */
static inline Status build_index(Workspace *space, const Table *table, size_t room, Index *index)
{
    index->bits = bits_to_hold(2 * room);
    if (index->bits > 31)
        return STATUS_TOO_HARD;
    TRY(reserve(space, BUFFER_INDEX, sizeof(uint32_t) << index->bits));
    index->rows = (uint32_t *)(void *)space->buffers[BUFFER_INDEX].bytes;
    memset(index->rows, 0, sizeof(uint32_t) << index->bits);
    for (uint32_t row = 0; row < table->count; row++) {
        *place_for(index, table, state_at(table, row)) = row + 1;
        TRY(spend(space, 15));
    }
    return STATUS_OK;
}

#endif
