/* SplitMix64. Every stream is named by (seed, index), so that no result depends on which thread
 * happens to draw it. */
#ifndef NETOPT_RANDOM_H
#define NETOPT_RANDOM_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/elementary.h"

typedef struct {
    uint64_t counter;
} Random;

static inline uint64_t scramble(uint64_t word)
{
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9u;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebu;
    return word ^ (word >> 31);
}

static inline uint64_t random_word(Random *random)
{
    return scramble(random->counter += 0x9e3779b97f4a7c15u);
}

static inline Random random_stream(uint64_t seed, uint64_t index)
{
    Random parent = {seed};
    Random stream = {scramble(random_word(&parent) + index)};
    return stream;
}

static inline int32_t random_below(Random *random, int32_t bound)
{
    return (int32_t)(((random_word(random) >> 32) * (uint64_t)bound) >> 32);
}

/* Strictly between 0 and 1. */
static inline double random_unit(Random *random)
{
    return ((double)(int64_t)(random_word(random) >> 12) + 0.5) * 0x1p-52;
}

static inline bool random_chance(Random *random, double probability)
{
    return random_unit(random) < probability;
}

static inline double random_exponential(Random *random)
{
    return -portable_log(random_unit(random));
}

static inline double log_uniform(Random *random, double low, double high)
{
    return low * portable_pow(high / low, random_unit(random));
}

#endif
