#include "sampling/repairs.h"

#include "base/random.h"

typedef struct {
    Damage damage;
    int32_t *struck, struck_count;
    double *repair_rates; /* by node, in this sample */
} Sample;

/* The search from the root goes on through what the repair opens, and is then taken back. */
static Status try_repair(Workspace *space, Sample *sample, int32_t cause, double rate)
{
    Damage *damage = &sample->damage;
    int32_t served = damage->queued;
    strike(damage, cause, -1);
    FOR_BLOCKED(link, damage, cause) {
        const Link *ends = &damage->graph->links[*link];
        if (!damage->blockers[*link] && is_reached(damage, ends->a) != is_reached(damage, ends->b))
            reach(damage, is_reached(damage, ends->a) ? ends->b : ends->a);
    }
    TRY(spread(space, damage, served, damage->search));
    while (damage->queued > served) {
        int32_t node = damage->queue[--damage->queued];
        sample->repair_rates[node] += rate;
        damage->seen[node] = 0;
    }
    strike(damage, cause, 1);
    return STATUS_OK;
}

static Status add_sample(Workspace *space, Sample *sample, const double *flows, Repairs *sums)
{
    Damage *damage = &sample->damage;
    const Graph *graph = damage->graph;
    TRY(search_from(space, damage, first_terminal(graph)));
    if (damage->queued == graph->node_count)
        return STATUS_OK;
    for (int32_t i = 0; i < sample->struck_count; i++) {
        int32_t cause = sample->struck[i];
        TRY(try_repair(space, sample, cause, flows[cause] / cause_chance(graph, cause).down));
    }
    for (int32_t node = 0; node < graph->node_count; node++) {
        sums->unserved[node] += !is_reached(damage, node);
        sums->repair_rates[node] += sample->repair_rates[node];
        sample->repair_rates[node] = 0;
    }
    return STATUS_OK;
}

Status sample_repairs(Workspace *space, const Graph *graph, const double *flows, uint64_t seed,
                      int64_t samples, Repairs *sums)
{
    int32_t causes = cause_count(graph);
    Sample sample = {.struck = TAKE(space, int32_t, causes)};
    sample.repair_rates = TAKE_ZEROED(space, double, graph->node_count);
    TRY(open_damage(space, graph, &sample.damage));
    for (Random random = random_stream(seed, 0); samples > 0; samples--) {
        TRY(spend(space, 3 * (int64_t)causes));
        for (int32_t cause = 0; cause < causes; cause++) {
            if (random_chance(&random, cause_chance(graph, cause).down)) {
                strike(&sample.damage, cause, 1);
                sample.struck[sample.struck_count++] = cause;
            }
        }
        TRY(add_sample(space, &sample, flows, sums));
        while (sample.struck_count > 0)
            strike(&sample.damage, sample.struck[--sample.struck_count], -1);
    }
    return STATUS_OK;
}
