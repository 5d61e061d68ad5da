/* Bit-sliced Monte Carlo: one bit for each sample, 512 samples to a block.
 *
 * A block's bits depend on the seed and the block's number alone: not on the instruction set, the
 * number of threads, or how the blocks are divided between calls. */
#ifndef NETOPT_MONTE_CARLO_H
#define NETOPT_MONTE_CARLO_H

#include "base/graph.h"

#define BLOCK_SAMPLES 512
#define BLOCK_WORDS (BLOCK_SAMPLES / 64)

/* A path is its place among those of this build, narrowest first. The portable one is 0. */
typedef int Simd;

const char *simd_name(Simd simd);
/* The widest path that both this build and this processor have. */
Simd widest_simd(void);

/* The binary digits of whichever of p and 1 - p is the smaller. */
typedef struct {
    uint64_t digits;     /* the first 64 */
    double later_digits; /* the rest, as a fraction */
    uint64_t flip;       /* all ones where the digits are those of failure */
} Coin;

typedef struct {
    int32_t a, b;
} Ends;

/* The part of a graph that the first terminal can reach, numbered breadth first from it. */
typedef struct {
    Simd simd;
    bool hopeless; /* some terminal is out of reach whatever works */
    int32_t node_count, link_count, terminal_count, graph_nodes;
    Ends *ends;
    Coin *link_coins;
    Coin *node_coins; /* NULL where no node fails */
    int32_t *terminals;
    int32_t *original; /* each node's number in the graph */
    int32_t risk_count;
    Coin *risk_coins;
    Exposure *exposures; /* by link; NULL where there are no risks */
} Sampler;

typedef struct {
    int64_t samples, failures;
    /* If not NULL, for each node of the graph the samples in which it reaches the
     * first terminal. */
    int64_t *served;
} Count;

Status prepare_sampler(Workspace *space, const Graph *graph, Simd simd, Sampler *sampler);

/* Adds `samples` samples, starting at block `first_block`, to `count`. A call that is stopped has
 * added those that it finished. */
Status count_failures(Workspace *space, const Sampler *sampler, uint64_t seed, int64_t first_block,
                      int64_t samples, Count *count);
Status count_failures_in_parallel(Control *control, const Sampler *sampler, uint64_t seed,
                                  int64_t first_block, int64_t samples, Count *count);

#endif
