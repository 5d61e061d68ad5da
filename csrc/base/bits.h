/* Word-level helpers, each with a plain C form for compilers that lack the builtin. */
#ifndef NETOPT_BITS_H
#define NETOPT_BITS_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) && !defined(NETOPT_PLAIN_C)
#define HAVE_GNU_C 1
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define HAVE_GNU_C 0
#define ALWAYS_INLINE inline
#define PREFETCH(address) ((void)(address))
#endif

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define SWAP(type, a, b)     \
    do {                     \
        type swapped_ = (a); \
        (a) = (b);           \
        (b) = swapped_;      \
    } while (0)

static inline int count_bits(uint64_t word)
{
    word -= (word >> 1) & 0x5555555555555555u;
    word = (word & 0x3333333333333333u) + ((word >> 2) & 0x3333333333333333u);
    word = (word + (word >> 4)) & 0x0f0f0f0f0f0f0f0fu;
    return (int)((word * 0x0101010101010101u) >> 56);
}

/* `word` must not be zero. */
static inline int lowest_bit(uint64_t word)
{
#if HAVE_GNU_C
    return __builtin_ctzll(word);
#else
    return count_bits((word & (0 - word)) - 1);
#endif
}

/* `word` must not be zero. */
static inline int highest_bit(uint64_t word)
{
#if HAVE_GNU_C
    return 63 - __builtin_clzll(word);
#else
    int bit = 0;
    while (word >>= 1)
        bit++;
    return bit;
#endif
}

/* The least b >= 1 with 2^b >= count. */
static inline int bits_to_hold(size_t count)
{
    return count <= 2 ? 1 : highest_bit(count - 1) + 1;
}

/* Multiplicative hashing into a table of 2^bits places. */
static inline size_t hash_place(uint64_t key, int bits)
{
    return (size_t)((key * 0x9e3779b97f4a7c15u) >> (64 - bits));
}

#endif
