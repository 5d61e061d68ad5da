#include "design/assess.h"

#include "base/bits.h"
#include "base/random.h"
#include "elimination/forward.h"
#include "elimination/schedule.h"
#include "exact/tiny.h"
#include "sampling/monte_carlo.h"
#include "sampling/rare_event.h"

/* A rare-event sample costs about as much as this many plain ones. */
#define RARE_SAMPLE_PRICE 200
#define LEAST_RARE_SAMPLES 256
/* Below this unreliability, rare-event samples give the smaller error for the same work. */
#define RARE_BELOW 1e-3
#define RARE_REL_ERROR 0.03 /* their usual standard error */
#define LINK_SAMPLES_PER_WORK 5
/* For bounds. */
#define FIRST_THRESHOLD 1e-7
#define THRESHOLD_STRIDE 0.01
#define ENOUGH_REL_ERROR 1e-4
/* For the sites' own floors, where the policy sets no limit of its own. */
#define MOST_SITE_WORK 2000000000
#define MOST_MEAN_WIDTH 0.03 /* of its bounds, past which the mean is sampled */
#define SURE_ERRORS 3        /* by which a sampled whole must clear its floor, as a promise */

static Status sample_plainly(Workspace *space, const Graph *graph, int64_t samples, uint64_t seed,
                             Assessment *assessment)
{
    Sampler sampler;
    Count count = {0};
    TRY(prepare_sampler(space, graph, widest_simd(), &sampler));
    TRY(count_failures(space, &sampler, seed, 0, samples, &count));
    double total = (double)samples, failures = (double)count.failures;
    *assessment =
        (Assessment){.chance = {(total - failures) / total, failures / total},
                     .error = sqrt((failures + 1) * (total - failures + 1) / total) / total};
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
    *assessment = (Assessment){.chance = {1 - down, down}, .error = tally_error(&tally)};
    return STATUS_OK;
}

/* Takes about as long as the samples would, at most. STATUS_TOO_HARD where they would err less. */
static Status bound(Workspace *space, const Graph *graph, int64_t samples, Assessment *assessment)
{
    Circuit circuit;
    Schedule schedule;
    Pass pass = {.schedule = &schedule, .threshold = FIRST_THRESHOLD};
    pass.work_deadline = space->work + samples * graph->link_count / LINK_SAMPLES_PER_WORK;
    TRY(make_circuit(space, graph, ANY_TERMINAL, &circuit));
    TRY(schedule_for_bounds(space, &circuit, 0, &schedule));
    Chance outcome = {0, 0};
    double lost = 1;
    for (int64_t work = 0; lost > ENOUGH_REL_ERROR * MIN(outcome.up, outcome.down) &&
                           space->work + 2 * work < pass.work_deadline && pass.threshold > 1e-100;
         pass.threshold *= THRESHOLD_STRIDE) {
        int64_t before = space->work;
        Status status = run_forward(space, &pass);
        if (status == STATUS_TOO_HARD)
            break;
        TRY(status);
        outcome = pass.outcome;
        lost = pass.lost;
        work = space->work - before;
    }
    double by_samples = sqrt(outcome.up * outcome.down / (double)samples);
    if (lost > MIN(by_samples, RARE_REL_ERROR * outcome.down))
        return STATUS_TOO_HARD;
    *assessment = (Assessment){.chance = both(circuit.factor, settled(outcome)), .error = lost / 2};
    return STATUS_OK;
}

static Status sample(Workspace *space, const Graph *graph, int64_t samples, uint64_t seed,
                     Assessment *assessment)
{
    TRY(sample_plainly(space, graph, samples, seed, assessment));
    if (assessment->chance.down >= RARE_BELOW)
        return STATUS_OK;
    return sample_rare_events(space, graph, MAX(samples / RARE_SAMPLE_PRICE, LEAST_RARE_SAMPLES),
                              scramble(seed), assessment);
}

static Status assess_automatically(Workspace *space, const Graph *graph, const AssessPolicy *policy,
                                   uint64_t seed, Assessment *assessment)
{
    ExactJob job = policy->exact;
    Graph leftover = take_graph(space, graph->node_count, graph->link_count);
    TRY(space->shortage);
    job.leftover = &leftover;
    Chance solved;
    Status status = exact_solve(space, graph, &job, &solved, NULL);
    /* A graph with risks is solved whole or not at all. */
    if (graph->risks.count && is_past_limit(status)) {
        space->shortage = STATUS_OK;
        solved = CERTAIN;
        leftover = *graph;
    } else {
        TRY(status);
    }
    *assessment = (Assessment){.chance = solved, .exact = true};
    if (leftover.node_count == 0 || solved.up == 0)
        return STATUS_OK;
    Mark mark = space->top;
    status =
        policy->may_bound ? bound(space, &leftover, policy->samples, assessment) : STATUS_TOO_HARD;
    release(space, mark);
    if (is_past_limit(status))
        status = sample(space, &leftover, policy->samples, seed, assessment);
    TRY(status);
    assessment->chance = settled(both(solved, assessment->chance));
    assessment->error *= solved.up;
    return STATUS_OK;
}

static Status assess_whole(Workspace *space, const Graph *graph, const AssessPolicy *policy,
                           uint64_t seed, Assessment *assessment)
{
    Mark mark = space->top;
    Status status = STATUS_TOO_HARD;
    *assessment = (Assessment){.exact = true};
    if (policy->method <= ASSESS_AUTO && policy->exact.engines == ENGINE_ANY &&
        !policy->exact.own_engine && !graph->risks.count)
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

/* The mean takes the place of the whole, whose floor becomes a promise. */
static void measure_by_mean(const Catalog *catalog, const AssessPolicy *policy, double error,
                            Assessment *assessment)
{
    Chance whole = assessment->chance;
    double doubt = policy->may_bound ? MIN(SURE_ERRORS * assessment->error, whole.up) : 0;
    assessment->breach += other_breach(catalog, (Chance){whole.up - doubt, whole.down + doubt});
    SWAP(Chance, assessment->chance, assessment->other);
    assessment->error = error;
}

static Status assess_sites(Workspace *space, const Catalog *catalog, const uint8_t *levels,
                           const AssessPolicy *policy, uint64_t seed, Assessment *assessment,
                           double *site_hazards)
{
    Graph graph;
    Breach breach, sampled;
    TRY(design_graph(space, catalog, catalog->by_site, levels, &graph));
    TRY(find_breach(space, catalog, &graph, MIN(policy->exact.work_limit, MOST_SITE_WORK), &breach,
                    site_hazards));
    Chance best = breach.best_mean, worst = breach.worst_mean;
    bool is_open = breach.least == 0 && breach.most > 0;
    bool lacks_mean = catalog->goal.weights && !is_mean_exact(&breach);
    if (policy->method == ASSESS_EXACT && (is_open || (lacks_mean && catalog->goal.by_mean)))
        return STATUS_TOO_HARD;
    assessment->exact &= !is_open && !lacks_mean;
    assessment->breach = breach.most;
    assessment->other = (Chance){(best.up + worst.up) / 2, (best.down + worst.down) / 2};
    double error = (worst.down - best.down) / 2;
    bool is_vague = lacks_mean && 2 * error > MOST_MEAN_WIDTH * MIN(best.down, worst.up) &&
                    policy->method != ASSESS_EXACT;
    if (is_vague || (is_open && !policy->may_bound)) {
        TRY(estimate_breach(space, catalog, &graph, policy->samples, seed, &sampled));
        /* Each sample's mean lies between 0 and 1, which bounds the variance. */
        double total = (double)policy->samples, down = sampled.best_mean.down;
        double by_samples = sqrt((down + 1 / total) * (1 - down + 1 / total) / total);
        if (is_vague && by_samples < error) {
            assessment->other = sampled.best_mean;
            error = by_samples;
        }
        assessment->breach = is_open && !policy->may_bound ? sampled.most : breach.most;
    }
    if (catalog->goal.by_mean)
        measure_by_mean(catalog, policy, error, assessment);
    return STATUS_OK;
}

Status assess(Workspace *space, const Catalog *catalog, const uint8_t *levels,
              const AssessPolicy *policy, uint64_t seed, Assessment *assessment,
              double *site_hazards)
{
    Mark mark = space->top;
    Graph graph;
    double of_ports = 0;
    Status status = design_graph(space, catalog, catalog->whole, levels, &graph);
    *assessment = (Assessment){.chance = CERTAIN, .exact = true};
    if (status == STATUS_OK &&
        (!catalog->goal.by_mean || !policy->may_bound || weighs_whole(catalog)))
        status = assess_whole(space, &graph, policy, seed, assessment);
    if (status == STATUS_OK)
        status = find_port_breach(space, catalog, &graph, &of_ports);
    if (status == STATUS_OK && minds_sites(catalog))
        status = assess_sites(space, catalog, levels, policy, seed, assessment, site_hazards);
    assessment->breach += of_ports;
    release(space, mark);
    return status;
}
