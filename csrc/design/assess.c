#include "design/assess.h"

#include "base/bits.h"
#include "base/random.h"
#include "exact/tiny.h"
#include "sampling/monte_carlo.h"
#include "sampling/rare_event.h"

/* A rare-event sample costs about as much as this many plain ones. */
#define RARE_SAMPLE_PRICE 200
#define LEAST_RARE_SAMPLES 256
/* Below this unreliability, rare-event samples give the smaller error for the same work. */
#define RARE_BELOW 1e-3

static Status sample_plainly(Workspace *space, const Graph *graph, int64_t samples, uint64_t seed,
                             Assessment *assessment)
{
    Sampler sampler;
    Count count = {0};
    TRY(prepare_sampler(space, graph, widest_simd(), &sampler));
    TRY(count_failures(space, &sampler, seed, 0, samples, &count));
    double total = (double)samples, failures = (double)count.failures;
    *assessment = (Assessment){{(total - failures) / total, failures / total},
                               sqrt((failures + 1) * (total - failures + 1) / total) / total,
                               false};
    return STATUS_OK;
}

static Status sample_rare_events(Workspace *space, const Graph *graph, int64_t samples,
                                 uint64_t seed, Assessment *assessment)
{
    RareSampler sampler;
    Tally tally = {0};
    TRY(prepare_rare_sampler(space, graph, seed, &sampler));
    TRY(tally_samples(space, &sampler, seed, 0, samples, &tally));
    double down = MIN(tally.sum / (double)samples, 1);
    *assessment = (Assessment){{1 - down, down}, tally_error(&tally), false};
    return STATUS_OK;
}

static Status assess_automatically(Workspace *space, const Graph *graph, const AssessPolicy *policy,
                                   uint64_t seed, Assessment *assessment)
{
    ExactJob job = policy->exact;
    Graph leftover = take_graph(space, graph->node_count, graph->link_count);
    TRY(space->shortage);
    job.leftover = &leftover;
    Chance solved;
    TRY(exact_solve(space, graph, &job, &solved, NULL));
    *assessment = (Assessment){solved, 0, true};
    if (leftover.node_count == 0 || solved.up == 0)
        return STATUS_OK;
    TRY(sample_plainly(space, &leftover, policy->samples, seed, assessment));
    if (assessment->chance.down < RARE_BELOW)
        TRY(sample_rare_events(space, &leftover,
                               MAX(policy->samples / RARE_SAMPLE_PRICE, LEAST_RARE_SAMPLES),
                               scramble(seed), assessment));
    assessment->chance = settled(both(solved, assessment->chance));
    assessment->error *= solved.up;
    return STATUS_OK;
}

Status assess(Workspace *space, const Graph *graph, const AssessPolicy *policy, uint64_t seed,
              Assessment *assessment)
{
    Mark mark = space->top;
    Status status = STATUS_TOO_HARD;
    *assessment = (Assessment){.exact = true};
    if (policy->method <= ASSESS_AUTO && policy->exact.engines == ENGINE_ANY &&
        !policy->exact.own_engine)
        status = tiny_solve(space, graph, &assessment->chance);
    release(space, mark);
    if (status != STATUS_TOO_HARD)
        return status;
    if (policy->method == ASSESS_AUTO) {
        status = assess_automatically(space, graph, policy, seed, assessment);
    } else if (policy->method == ASSESS_MONTE_CARLO) {
        status = sample_plainly(space, graph, policy->samples, seed, assessment);
    } else if (policy->method == ASSESS_RARE_EVENT) {
        status = sample_rare_events(space, graph, policy->samples, seed, assessment);
    } else {
        ExactJob job = policy->exact;
        status = exact_solve(space, graph, &job, &assessment->chance, NULL);
    }
    release(space, mark);
    return status;
}
