/* One block of samples, written once for every vector width. The includer defines
 *
 *     KERNEL(name)   the name with this width's suffix
 *     TARGET         the function attribute that turns the instruction set on
 *     VECTOR         an unsigned 64-bit integer, or a vector of them
 *     ANY_SET(v)     whether a VECTOR has any bit set
 *     ROTATE(v, by)  optional: each word of a VECTOR rotated to the left
 *
 * A block is PARTS vectors. Each of its eight words has a xoshiro256++ generator of its own, and
 * all eight advance together, which is why every width draws the same bits. */

#define PARTS ((int)(BLOCK_WORDS * sizeof(uint64_t) / sizeof(VECTOR)))
#define FOR_PARTS(part) for (int part = 0; part < PARTS; part++)
#ifndef ROTATE
#define ROTATE(v, by) ((v) << (by) | (v) >> (64 - (by)))
#endif

typedef struct {
    VECTOR s0, s1, s2, s3;
} KERNEL(Generator);

/* Settles, at each digit, the undecided samples whose random bit is 0: they take that digit. */
TARGET static ALWAYS_INLINE void KERNEL(play_digits)(KERNEL(Generator) * generator, uint64_t digits,
                                                     int count, VECTOR *undecided, VECTOR *ones)
{
    KERNEL(Generator) g = *generator;
    VECTOR open = *undecided, set = *ones;
    for (int i = 0; i < count; i++) {
        VECTOR sum = g.s0 + g.s3, shifted = g.s1 << 17;
        VECTOR bits = ROTATE(sum, 23) + g.s0;
        g.s2 ^= g.s0;
        g.s3 ^= g.s1;
        g.s1 ^= g.s2;
        g.s0 ^= g.s3;
        g.s2 ^= shifted;
        g.s3 = ROTATE(g.s3, 45);
        set |= open & ~bits & (0 - (digits >> (63 - i) & 1));
        open &= bits;
    }
    *generator = g;
    *undecided = open;
    *ones = set;
}

/* Sets each bit of `up` with exactly the coin's probability. */
TARGET static ALWAYS_INLINE void KERNEL(toss)(KERNEL(Generator) * generators, const Coin *coin,
                                              VECTOR *up)
{
    const VECTOR zero = {0};
    VECTOR undecided[PARTS], ones[PARTS], any = zero;
    uint64_t digits = coin->digits;
    double later_digits = coin->later_digits;
    FOR_PARTS(part) {
        undecided[part] = ~zero;
        ones[part] = zero;
        KERNEL(play_digits)(&generators[part], digits, FIRST_DIGITS, &undecided[part], &ones[part]);
        any |= undecided[part];
    }
    digits <<= FIRST_DIGITS;
    for (int played = FIRST_DIGITS; ANY_SET(any); played += 2, digits <<= 2) {
        if (played % 64 == 0)
            digits = next_digits(&later_digits);
        any = zero;
        FOR_PARTS(part) {
            KERNEL(play_digits)(&generators[part], digits, 2, &undecided[part], &ones[part]);
            any |= undecided[part];
        }
    }
    FOR_PARTS(part)
        up[part] = ones[part] ^ coin->flip;
}

/* Spreads `reached` over every working link once, and tells whether anything changed. */
TARGET static ALWAYS_INLINE bool KERNEL(sweep)(const Sampler *sampler, const VECTOR *works,
                                               VECTOR *reached, int step)
{
    VECTOR changed = {0};
    const Ends *ends = sampler->ends;
    int32_t count = sampler->link_count;
    for (int32_t i = step > 0 ? 0 : count - 1; count-- > 0; i += step) {
        VECTOR *a = reached + (size_t)ends[i].a * PARTS, *b = reached + (size_t)ends[i].b * PARTS;
        FOR_PARTS(part) {
            VECTOR at_a = a[part], at_b = b[part];
            VECTOR crossing = (at_a ^ at_b) & works[(size_t)i * PARTS + (size_t)part];
            a[part] = at_a | crossing;
            b[part] = at_b | crossing;
            changed |= crossing;
        }
    }
    return ANY_SET(changed);
}

/* Sets the bits of `joined` whose samples connect the terminals. `memory` holds one block for each
 * link, then for each node, which is left with the samples that reach it, and then for
 * each risk. */
TARGET static Status KERNEL(sample_block)(Workspace *space, const Sampler *sampler,
                                          const uint64_t seeds[4][BLOCK_WORDS], void *memory,
                                          uint64_t joined[BLOCK_WORDS])
{
    const VECTOR zero = {0};
    KERNEL(Generator) generators[PARTS];
    FOR_PARTS(part) {
        size_t word = (size_t)part * BLOCK_WORDS / PARTS;
        memcpy(&generators[part].s0, &seeds[0][word], sizeof(VECTOR));
        memcpy(&generators[part].s1, &seeds[1][word], sizeof(VECTOR));
        memcpy(&generators[part].s2, &seeds[2][word], sizeof(VECTOR));
        memcpy(&generators[part].s3, &seeds[3][word], sizeof(VECTOR));
    }
    VECTOR *works = memory, *reached = works + (size_t)sampler->link_count * PARTS;
    for (int32_t i = 0; i < sampler->link_count; i++)
        KERNEL(toss)(generators, &sampler->link_coins[i], works + (size_t)i * PARTS);
    VECTOR *spared = reached + (size_t)sampler->node_count * PARTS;
    for (int32_t risk = 0; risk < sampler->risk_count; risk++)
        KERNEL(toss)(generators, &sampler->risk_coins[risk], spared + (size_t)risk * PARTS);
    for (int32_t i = 0; sampler->exposures && i < sampler->link_count; i++)
        for (int32_t j = 0; j < sampler->exposures[i].count; j++)
            FOR_PARTS(part)
                works[i * PARTS + part] &= spared[sampler->exposures[i].risks[j] * PARTS + part];
    if (sampler->node_coins) {
        for (int32_t node = 0; node < sampler->node_count; node++)
            KERNEL(toss)(generators, &sampler->node_coins[node], reached + (size_t)node * PARTS);
        for (int32_t i = 0; i < sampler->link_count; i++)
            FOR_PARTS(part)
                works[i * PARTS + part] &= reached[sampler->ends[i].a * PARTS + part] &
                                           reached[sampler->ends[i].b * PARTS + part];
    } else {
        FOR_PARTS(part)
            reached[part] = ~zero;
    }
    memset(reached + PARTS, 0, sizeof(VECTOR) * PARTS * (size_t)(sampler->node_count - 1));

    int64_t sweep_work = 4 * (int64_t)sampler->link_count + 20;
    TRY(spend(space, 10 * sweep_work));
    while (KERNEL(sweep)(sampler, works, reached, 1) && KERNEL(sweep)(sampler, works, reached, -1))
        TRY(spend(space, 2 * sweep_work));

    VECTOR all[PARTS];
    FOR_PARTS(part)
        all[part] = ~zero;
    for (int32_t i = 0; i < sampler->terminal_count; i++)
        FOR_PARTS(part)
            all[part] &= reached[sampler->terminals[i] * PARTS + part];
    memcpy(joined, all, sizeof all);
    return STATUS_OK;
}

#undef PARTS
#undef FOR_PARTS
#undef KERNEL
#undef TARGET
#undef VECTOR
#undef ANY_SET
#undef ROTATE
