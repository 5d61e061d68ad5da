#include "sampling/rare_event.h"

#include <stdlib.h>

#include "base/bits.h"
#include "base/causes.h"
#include "base/elementary.h"
#include "base/parallel.h"
#include "base/random.h"
#include "exact/exact.h"
#include "sampling/monte_carlo.h"

#define BISECTIONS 7
#define PILOT_SAMPLES 48
#define LINK_SAMPLES_PER_TASK 65536
#define MOST_TASKS_AT_ONCE 1024
#define TWO_TO_32 4294967296.0

static void merge_tally(Tally *tally, const Tally *more)
{
    tally->samples += more->samples;
    if (more->largest == 0)
        return;
    double largest = MAX(tally->largest, more->largest);
    double own = tally->largest / largest, other = more->largest / largest;
    tally->scaled_squares =
        tally->scaled_squares * own * own + more->scaled_squares * other * other;
    tally->largest = largest;
    tally->sum += more->sum;
}

double tally_error(const Tally *tally)
{
    if (tally->largest == 0 || tally->samples < 2)
        return 0;
    double count = (double)tally->samples, scaled_sum = tally->sum / tally->largest;
    double variance = (tally->scaled_squares - scaled_sum * scaled_sum / count) / (count - 1);
    return tally->largest * sqrt(MAX(variance, 0) / count);
}

/* q' is rounded up to what a 32-bit draw can give exactly, and q / q' follows it. */
static Suspicion suspicion_of(Chance chance, double power)
{
    if (chance.down == 0)
        return (Suspicion){0, CERTAIN};
    double threshold = ceil(MAX(portable_pow(chance.down, power), chance.down) * TWO_TO_32);
    double raised = threshold / TWO_TO_32;
    if (raised >= 1)
        return (Suspicion){(uint64_t)1 << 32, chance};
    return (Suspicion){(uint64_t)threshold,
                       {(raised - chance.down) / raised, chance.down / raised}};
}

static void set_power(RareSampler *sampler, double power)
{
    const Graph *graph = sampler->graph;
    sampler->power = power;
    for (int32_t i = 0; i < graph->link_count; i++)
        sampler->links[i] = suspicion_of(graph->links[i].chance, power);
    for (int32_t node = 0; sampler->nodes && node < graph->node_count; node++)
        sampler->nodes[node] = suspicion_of(graph->nodes[node], power);
    for (int32_t risk = 0; risk < graph->risks.count; risk++)
        sampler->risks[risk] = suspicion_of(graph->risks.chances[risk], power);
}

static bool is_suspect(const Suspicion *suspicion, Random *random)
{
    return random_word(random) >> 32 < suspicion->threshold;
}

static bool is_threatened(Exposure exposure, const Risks *risks)
{
    for (int32_t i = 0; i < exposure.count; i++)
        if (risks->chances[exposure.risks[i]].down > 0)
            return true;
    return false;
}

static Status draw_suspects(Workspace *space, const RareSampler *sampler, Random *random,
                            Graph *contracted)
{
    const Graph *graph = sampler->graph;
    Graph drawn = {graph->node_count,
                   0,
                   TAKE(space, Link, graph->link_count + 1),
                   graph->terminal,
                   sampler->nodes ? TAKE(space, Chance, graph->node_count) : NULL,
                   NO_RISKS};
    if (graph->risks.exposures)
        drawn.risks = (Risks){graph->risks.count, TAKE(space, Chance, graph->risks.count),
                              TAKE(space, Exposure, graph->link_count + 1)};
    Exposure *exposures = drawn.risks.exposures;
    int32_t *parent = TAKE(space, int32_t, graph->node_count);
    int32_t *sound = TAKE(space, int32_t, graph->link_count + 1);
    TRY(space->shortage);
    for (int32_t node = 0; sampler->nodes && node < graph->node_count; node++) {
        const Suspicion *suspicion = &sampler->nodes[node];
        drawn.nodes[node] = is_suspect(suspicion, random) ? suspicion->if_suspect : CERTAIN;
    }
    for (int32_t risk = 0; risk < drawn.risks.count; risk++) {
        const Suspicion *suspicion = &sampler->risks[risk];
        drawn.risks.chances[risk] = is_suspect(suspicion, random) ? suspicion->if_suspect : CERTAIN;
    }
    int32_t sound_count = 0;
    for (int32_t i = 0; i < graph->link_count; i++) {
        bool suspect = is_suspect(&sampler->links[i], random);
        drawn.links[drawn.link_count] =
            (Link){graph->links[i].a, graph->links[i].b, sampler->links[i].if_suspect};
        if (exposures)
            exposures[drawn.link_count] = exposure_of(graph, i);
        drawn.link_count += suspect;
        sound[sound_count] = i;
        sound_count += !suspect;
    }
    reset_sets(parent, graph->node_count);
    for (int32_t i = 0; i < sound_count; i++) {
        const Link *link = &graph->links[sound[i]];
        if (exposures)
            exposures[drawn.link_count] = exposure_of(graph, sound[i]);
        if (can_fail(&drawn, link->a) || can_fail(&drawn, link->b) ||
            (exposures && is_threatened(exposures[drawn.link_count], &drawn.risks)))
            drawn.links[drawn.link_count++] = (Link){link->a, link->b, CERTAIN};
        else
            unite_sets(parent, link->a, link->b);
    }
    TRY(spend(space, 12 * (int64_t)graph->link_count));
    return contract_sets(space, &drawn, parent, contracted);
}

/* What is too hard to solve gets one block of plain samples, which keeps the estimate unbiased. */
static Status draw_sample(Workspace *space, const RareSampler *sampler, Random *random,
                          double *unreliability, bool *solved)
{
    Graph contracted;
    TRY(draw_suspects(space, sampler, random, &contracted));
    Graph leftover = take_graph(space, contracted.node_count, contracted.link_count);
    TRY(space->shortage);
    ExactJob job = {.engines = ENGINE_ANY, .leftover = &leftover};
    job.work_limit = 2000000 + 2000 * (int64_t)contracted.link_count;
    Chance chance;
    Status status = exact_solve(space, &contracted, &job, &chance, NULL);
    if (status == STATUS_TOO_HARD) {
        chance = CERTAIN;
        leftover = contracted;
    } else {
        TRY(status);
    }
    *unreliability = chance.down;
    *solved = leftover.node_count == 0;
    if (*solved)
        return STATUS_OK;
    Sampler plain;
    Count count = {0};
    TRY(prepare_sampler(space, &leftover, widest_simd(), &plain));
    TRY(count_failures(space, &plain, random_word(random), 0, BLOCK_SAMPLES, &count));
    *unreliability += chance.up * (double)count.failures / BLOCK_SAMPLES;
    return STATUS_OK;
}

/* Whether the suspects cut the terminals apart in more than half of all samples. */
static Status mostly_cut(Workspace *space, const RareSampler *sampler, uint64_t seed, bool *answer)
{
    const Graph *graph = sampler->graph;
    Graph raised = take_graph(space, graph->node_count, graph->link_count);
    raised.risks = graph->risks;
    raised.risks.chances = TAKE(space, Chance, graph->risks.count);
    TRY(space->shortage);
    for (int32_t risk = 0; risk < graph->risks.count; risk++)
        raised.risks.chances[risk] =
            chance_of(1 - (double)sampler->risks[risk].threshold / TWO_TO_32);
    for (int32_t node = 0; node < graph->node_count; node++) {
        double suspect = sampler->nodes ? (double)sampler->nodes[node].threshold / TWO_TO_32 : 0;
        bool terminal = is_terminal(graph, node);
        append_node(&raised, terminal, terminal ? CERTAIN : chance_of(1 - suspect));
    }
    for (int32_t i = 0; i < graph->link_count; i++)
        raised.links[raised.link_count++] =
            (Link){graph->links[i].a, graph->links[i].b,
                   chance_of(1 - (double)sampler->links[i].threshold / TWO_TO_32)};
    Sampler plain;
    Count count = {0};
    TRY(prepare_sampler(space, &raised, widest_simd(), &plain));
    TRY(count_failures(space, &plain, seed, 0, BLOCK_SAMPLES, &count));
    *answer = 2 * count.failures > count.samples;
    return STATUS_OK;
}

/* Whether what is left of a sample is nearly always quick to solve. */
static Status mostly_easy(Workspace *space, const RareSampler *sampler, Random *random,
                          bool *answer)
{
    int64_t links = sampler->graph->link_count;
    int64_t samples = MIN(PILOT_SAMPLES, 4 + 2000000 / (links + 1));
    int64_t work_deadline = space->work + samples * (20000 + 150 * links);
    *answer = true;
    for (int64_t i = 0; i < samples && *answer; i++) {
        Mark mark = space->top;
        double ignored;
        TRY(draw_sample(space, sampler, random, &ignored, answer));
        release(space, mark);
        *answer &= space->work < work_deadline;
    }
    return STATUS_OK;
}

Status prepare_rare_sampler(Workspace *space, const Graph *graph, uint64_t seed,
                            RareSampler *sampler)
{
    *sampler = (RareSampler){graph, 1, TAKE(space, Suspicion, graph->link_count), NULL,
                             TAKE(space, Suspicion, graph->risks.count)};
    for (int32_t node = 0; node < graph->node_count && !sampler->nodes; node++)
        if (can_fail(graph, node))
            sampler->nodes = TAKE(space, Suspicion, graph->node_count);
    TRY(space->shortage);

    /* The lower the power, the lower the variance and the harder each sample. */
    Random random = random_stream(~seed, 0);
    double low = 1.0 / 256, high = 1;
    for (int i = 0; i < BISECTIONS; i++) {
        Mark mark = space->top;
        bool too_low;
        set_power(sampler, sqrt(low * high));
        TRY(spend(space, 40 * (int64_t)graph->link_count));
        TRY(mostly_cut(space, sampler, random_word(&random), &too_low));
        release(space, mark);
        *(too_low ? &low : &high) = sampler->power;
    }
    for (bool easy = false; !easy; high *= 1.2) {
        set_power(sampler, MIN(high, 1));
        if (high >= 1)
            break;
        TRY(mostly_easy(space, sampler, &random, &easy));
    }
    return STATUS_OK;
}

static void scale_each(Suspicion *suspicions, int32_t count, const double *factors)
{
    for (int32_t i = 0; suspicions && i < count; i++) {
        Chance *chance = &suspicions[i].if_suspect;
        *chance = (Chance){chance->up + chance->down * (1 - factors[i]), chance->down * factors[i]};
    }
}

void scale_failures(RareSampler *sampler, const double *factors)
{
    const Graph *graph = sampler->graph;
    scale_each(sampler->links, graph->link_count, factors);
    scale_each(sampler->nodes, graph->node_count, factors + cause_of_node(graph, 0));
    scale_each(sampler->risks, graph->risks.count, factors + cause_of_risk(graph, 0));
}

Status tally_samples(Workspace *space, const RareSampler *sampler, uint64_t seed, int64_t first,
                     int64_t samples, Tally *tally)
{
    for (int64_t sample = first; sample < first + samples; sample++) {
        Mark mark = space->top;
        Random random = random_stream(seed, (uint64_t)sample);
        double value;
        bool solved;
        TRY(draw_sample(space, sampler, &random, &value, &solved));
        release(space, mark);
        merge_tally(tally, &(Tally){1, value, value, 1});
    }
    return STATUS_OK;
}

typedef struct {
    const RareSampler *sampler;
    uint64_t seed;
    int64_t first, end, per_task;
    Tally *shares;
} Run;

static Status tally_share(void *context, Workspace *space, int64_t index)
{
    Run *run = context;
    int64_t first = run->first + index * run->per_task;
    Tally share = {0};
    Status status = tally_samples(space, run->sampler, run->seed, first,
                                  MIN(run->per_task, run->end - first), &share);
    run->shares[index] = share;
    return status;
}

Status tally_samples_in_parallel(Control *control, const RareSampler *sampler, uint64_t seed,
                                 int64_t first, int64_t samples, Tally *tally)
{
    Run run = {sampler,
               seed,
               first,
               first + samples,
               1 + LINK_SAMPLES_PER_TASK / (sampler->graph->link_count + 64),
               NULL};
    Status status = STATUS_OK;
    while (run.first < run.end && status == STATUS_OK) {
        int64_t tasks = MIN(MOST_TASKS_AT_ONCE, (run.end - run.first - 1) / run.per_task + 1);
        run.shares = calloc((size_t)tasks, sizeof(Tally));
        if (!run.shares)
            return STATUS_OUT_OF_MEMORY;
        status = run_tasks(control, tally_share, &run, tasks);
        /* Merged in task order, so that rounding does not depend on the threads. */
        for (int64_t i = 0; i < tasks; i++)
            merge_tally(tally, &run.shares[i]);
        free(run.shares);
        run.first += tasks * run.per_task;
    }
    return status;
}
