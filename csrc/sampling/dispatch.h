/* The sampling kernel for each instruction set. */
#ifndef NETOPT_DISPATCH_H
#define NETOPT_DISPATCH_H

#include "sampling/monte_carlo.h"

typedef Status (*BlockKernel)(Workspace *space, const Sampler *sampler,
                              const uint64_t seeds[4][BLOCK_WORDS], void *memory,
                              uint64_t joined[BLOCK_WORDS]);

/* `simd` must not be wider than `widest_simd()`. */
BlockKernel kernel_for(Simd simd);

/* Takes the next 64 binary digits off a fraction below 1. No step of this rounds. */
static inline uint64_t next_digits(double *fraction)
{
    double scaled = *fraction * 0x1p64;
    uint64_t digits = (uint64_t)scaled;
    *fraction = scaled - (double)digits;
    return digits;
}

#endif
