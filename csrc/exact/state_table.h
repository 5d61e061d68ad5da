/* The frontier's states: a dense array that operations scan, and an open-addressed index into it.
 *
 * Functions take `flagged` as a constant, so that the compiler leaves out the flags where every
 * node is a terminal. */
#ifndef NETOPT_STATE_TABLE_H
#define NETOPT_STATE_TABLE_H

#include <string.h>

#include "base/bits.h"
#include "base/workspace.h"

#define MOST_STATES 0x7fff0000u

typedef struct {
    uint64_t partition;
    /* Bit s: the group led by slot s holds a terminal. Bit 16 + s: slot s is down. */
    uint32_t flags;
} StateKey;

typedef struct {
    uint64_t partition;
    double mass;
} State;

typedef struct {
    State *states;
    uint32_t *flags;
    uint32_t *index; /* state numbers plus one; at most half full */
    uint32_t count, capacity;
    int index_bits;
} StateTable;

static ALWAYS_INLINE StateKey key_at(const StateTable *table, uint32_t state, bool flagged)
{
    return (StateKey){table->states[state].partition, flagged ? table->flags[state] : 0};
}

static ALWAYS_INLINE size_t home_of(const StateTable *table, StateKey key, bool flagged)
{
    uint64_t word = key.partition ^ (flagged ? key.flags * 0xd6e8feb86659fd93u : 0);
    return hash_place(word ^ word >> 29, table->index_bits);
}

/* Adds mass to a state, which is made if it is new, and returns its number. */
static ALWAYS_INLINE uint32_t add_mass(StateTable *table, StateKey key, size_t place, double mass,
                                       bool flagged)
{
    size_t mask = ((size_t)1 << table->index_bits) - 1;
    for (; table->index[place]; place = (place + 1) & mask) {
        uint32_t state = table->index[place] - 1;
        if (table->states[state].partition == key.partition &&
            (!flagged || table->flags[state] == key.flags)) {
            table->states[state].mass += mass;
            return state;
        }
    }
    table->states[table->count] = (State){key.partition, mass};
    if (flagged)
        table->flags[table->count] = key.flags;
    table->index[place] = ++table->count;
    return table->count - 1;
}

/* An empty index with room for `count` states. Small ones are kept emptier: that costs little, and
 * saves mispredicted branches. */
static inline Status clear_index(Workspace *space, StateTable *table, size_t count)
{
    table->index_bits = bits_to_hold(count < 8192 ? 6 * count + 64 : 2 * count);
    size_t size = sizeof(uint32_t) << table->index_bits;
    TRY(reserve(space, BUFFER_INDEX, size));
    table->index = memset(space->buffers[BUFFER_INDEX].bytes, 0, size);
    return STATUS_OK;
}

static ALWAYS_INLINE Status make_room(Workspace *space, StateTable *table, uint32_t more,
                                      bool flagged)
{
    size_t count = (size_t)table->count + more;
    if (count > table->capacity) {
        if (count > MOST_STATES)
            return STATUS_TOO_HARD;
        TRY(reserve(space, BUFFER_STATES, count * sizeof(State)));
        table->states = (State *)space->buffers[BUFFER_STATES].bytes;
        table->capacity =
            (uint32_t)MIN(space->buffers[BUFFER_STATES].size / sizeof(State), MOST_STATES);
        if (flagged) {
            TRY(reserve(space, BUFFER_FLAGS, table->capacity * sizeof(uint32_t)));
            table->flags = (uint32_t *)space->buffers[BUFFER_FLAGS].bytes;
        }
    }
    if (2 * count <= (size_t)1 << table->index_bits)
        return STATUS_OK;
    TRY(clear_index(space, table, count));
    size_t mask = ((size_t)1 << table->index_bits) - 1;
    for (uint32_t state = 0; state < table->count; state++) {
        if (state + 16 < table->count)
            PREFETCH(&table->index[home_of(table, key_at(table, state + 16, flagged), flagged)]);
        size_t place = home_of(table, key_at(table, state, flagged), flagged);
        while (table->index[place])
            place = (place + 1) & mask;
        table->index[place] = state + 1;
        if (state % 65536 == 65535)
            TRY(spend(space, 4 * 65536));
    }
    return STATUS_OK;
}

#endif
