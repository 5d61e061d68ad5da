/* A binary min-heap over an array that its owner has made large enough. */
#ifndef NETOPT_HEAP_H
#define NETOPT_HEAP_H

#include <stdint.h>
#include <string.h>

typedef struct {
    uint64_t key;
    int32_t item;
} HeapEntry;

typedef struct {
    HeapEntry *entries;
    int32_t count;
} Heap;

/* Doubles that are not negative sort as their bit patterns do. */
static inline uint64_t key_of_double(double value)
{
    uint64_t key;
    value += 0.0; /* turns -0 into +0 */
    memcpy(&key, &value, sizeof key);
    return key;
}

static inline void heap_push(Heap *heap, uint64_t key, int32_t item)
{
    int32_t at = heap->count++;
    for (; at > 0 && heap->entries[(at - 1) / 2].key > key; at = (at - 1) / 2)
        heap->entries[at] = heap->entries[(at - 1) / 2];
    heap->entries[at] = (HeapEntry){key, item};
}

static inline HeapEntry heap_pop(Heap *heap)
{
    HeapEntry *entries = heap->entries;
    HeapEntry least = entries[0], last = entries[--heap->count];
    int32_t at = 0;
    for (int32_t child = 1; child < heap->count; child = 2 * at + 1) {
        /* entries[count] still holds `last`, so reading one past the end is harmless. */
        child += entries[child + 1].key < entries[child].key;
        if (entries[child].key >= last.key)
            break;
        entries[at] = entries[child];
        at = child;
    }
    entries[at] = last;
    return least;
}

#endif
