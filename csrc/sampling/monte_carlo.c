#include "sampling/monte_carlo.h"

#include <string.h>

#include "base/bits.h"
#include "base/parallel.h"
#include "base/platform.h"
#include "base/random.h"
#include "sampling/dispatch.h"

#define LINK_BLOCKS_PER_TASK 16384 /* about half a millisecond: more than starting a thread */

static Coin coin_for(Chance chance)
{
    bool fails_less = chance.down < chance.up;
    Coin coin = {0, fails_less ? chance.down : chance.up, fails_less ? UINT64_MAX : 0};
    coin.digits = next_digits(&coin.later_digits);
    return coin;
}

Status prepare_sampler(Workspace *space, const Graph *graph, Simd simd, Sampler *sampler)
{
    int32_t nodes = graph->node_count;
    bool nodes_fail = false;
    for (int32_t node = 0; node < nodes; node++)
        nodes_fail |= can_fail(graph, node);
    *sampler = (Sampler){.simd = simd, .graph_nodes = nodes};
    sampler->ends = TAKE(space, Ends, graph->link_count);
    sampler->link_coins = TAKE(space, Coin, graph->link_count);
    sampler->node_coins = nodes_fail ? TAKE(space, Coin, nodes) : NULL;
    sampler->terminals = TAKE(space, int32_t, nodes);
    int32_t *queue = sampler->original = TAKE(space, int32_t, nodes);
    sampler->risk_count = graph->risks.count;
    sampler->risk_coins = TAKE(space, Coin, graph->risks.count);
    sampler->exposures = graph->risks.exposures ? TAKE(space, Exposure, graph->link_count) : NULL;
    TRY(space->shortage);
    for (int32_t risk = 0; risk < graph->risks.count; risk++)
        sampler->risk_coins[risk] = coin_for(graph->risks.chances[risk]);

    Mark mark = space->top;
    int32_t *position = TAKE(space, int32_t, nodes);
    Adjacency adjacency;
    TRY(build_adjacency(space, graph, &adjacency));
    memset(position, -1, sizeof *position * (size_t)nodes);
    queue[0] = first_terminal(graph);
    position[queue[0]] = sampler->node_count++;
    for (int32_t at = 0; at < sampler->node_count; at++) {
        int32_t node = queue[at];
        if (is_terminal(graph, node))
            sampler->terminals[sampler->terminal_count++] = at;
        if (nodes_fail)
            sampler->node_coins[at] = coin_for(graph->nodes[node]);
        FOR_ARCS(arc, &adjacency, node) {
            if (position[arc->node] < 0) {
                queue[sampler->node_count] = arc->node;
                position[arc->node] = sampler->node_count++;
            }
            if (position[arc->node] > at) {
                if (sampler->exposures)
                    sampler->exposures[sampler->link_count] = exposure_of(graph, arc->link);
                sampler->ends[sampler->link_count] = (Ends){at, position[arc->node]};
                sampler->link_coins[sampler->link_count++] =
                    coin_for(graph->links[arc->link].chance);
            }
        }
    }
    for (int32_t node = 0; node < nodes; node++)
        sampler->hopeless |= is_terminal(graph, node) && position[node] < 0;
    release(space, mark);
    return spend(space, 25 * (int64_t)graph->link_count);
}

static int count_first(const uint64_t words[BLOCK_WORDS], int64_t samples)
{
    int count = 0;
    for (int word = 0; word < BLOCK_WORDS && samples > 0; word++, samples -= 64)
        count += count_bits(words[word] << (64 - MIN(samples, 64)));
    return count;
}

Status count_failures(Workspace *space, const Sampler *sampler, uint64_t seed, int64_t first_block,
                      int64_t samples, Count *count)
{
    if (sampler->hopeless) {
        count->samples += samples;
        count->failures += samples;
        return STATUS_OK;
    }
    Mark mark = space->top;
    size_t blocks =
        (size_t)sampler->link_count + (size_t)sampler->node_count + (size_t)sampler->risk_count;
    uint64_t *memory = TAKE(space, uint64_t, blocks * BLOCK_WORDS);
    TRY(space->shortage);
    BlockKernel kernel = kernel_for(sampler->simd);
    for (int64_t block = first_block; samples > 0; block++) {
        Random random = random_stream(seed, (uint64_t)block);
        uint64_t seeds[4][BLOCK_WORDS], joined[BLOCK_WORDS];
        for (int i = 0; i < 4 * BLOCK_WORDS; i++)
            seeds[i / BLOCK_WORDS][i % BLOCK_WORDS] = random_word(&random);
        TRY(kernel(space, sampler, (const uint64_t (*)[BLOCK_WORDS])seeds, memory, joined));
        int64_t used = MIN(samples, BLOCK_SAMPLES);
        count->failures += used - count_first(joined, used);
        count->samples += used;
        samples -= used;
        const uint64_t *reached = memory + (size_t)sampler->link_count * BLOCK_WORDS;
        for (int32_t at = 0; count->served && at < sampler->node_count; at++)
            count->served[sampler->original[at]] +=
                count_first(reached + (size_t)at * BLOCK_WORDS, used);
    }
    release(space, mark);
    return STATUS_OK;
}

typedef struct {
    const Sampler *sampler;
    uint64_t seed;
    int64_t first_block, samples, blocks_per_task;
    Count *total; /* shared */
} Run;

static Status count_share(void *context, Workspace *space, int64_t index)
{
    Run *run = context;
    int64_t skipped = index * run->blocks_per_task;
    int64_t samples =
        MIN(run->blocks_per_task * BLOCK_SAMPLES, run->samples - skipped * BLOCK_SAMPLES);
    Count count = {
        0, 0, run->total->served ? TAKE_ZEROED(space, int64_t, run->sampler->graph_nodes) : NULL};
    TRY(space->shortage);
    Status status =
        count_failures(space, run->sampler, run->seed, run->first_block + skipped, samples, &count);
    shared_add(&run->total->samples, count.samples);
    shared_add(&run->total->failures, count.failures);
    for (int32_t node = 0; count.served && node < run->sampler->graph_nodes; node++)
        shared_add(&run->total->served[node], count.served[node]);
    return status;
}

Status count_failures_in_parallel(Control *control, const Sampler *sampler, uint64_t seed,
                                  int64_t first_block, int64_t samples, Count *count)
{
    int64_t blocks = sampler->hopeless ? samples / BLOCK_SAMPLES + 1
                                       : 1 + LINK_BLOCKS_PER_TASK / (sampler->link_count + 8);
    Run run = {sampler, seed, first_block, samples, blocks, count};
    return run_tasks(control, count_share, &run, (samples - 1) / (blocks * BLOCK_SAMPLES) + 1);
}
