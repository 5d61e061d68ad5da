#include "exact/risks.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "elimination/elimination.h"

#define MOST_RISKS_BY_CASE 12
#define LEAST_WORK_PER_LINK_AND_CASE 1000

bool has_risks(const Graph *graph)
{
    for (int32_t risk = 0; risk < graph->risks.count; risk++)
        if (graph->risks.chances[risk].down > 0)
            return true;
    return false;
}

/* Sums over every set of risks that may strike. The first case, with none, is the hardest. */
static Status solve_by_case(Workspace *space, const Graph *graph, ExactJob *job, double work,
                            Chance *result, double *slopes)
{
    uint32_t *bit_of = TAKE(space, uint32_t, graph->risks.count), cases = 1;
    double *own_slopes = slopes ? TAKE(space, double, graph->link_count) : NULL;
    Graph plain = *graph;
    plain.risks = NO_RISKS;
    plain.links = TAKE(space, Link, graph->link_count);
    int32_t *kept = TAKE(space, int32_t, graph->link_count);
    TRY(space->shortage);
    for (int32_t risk = 0; risk < graph->risks.count; risk++) {
        bit_of[risk] = graph->risks.chances[risk].down > 0 ? cases : 0;
        cases += bit_of[risk];
    }
    *result = (Chance){0, 0};
    int engines_used = 0;
    for (uint32_t struck = 0; struck < cases; struck++) {
        double weight = 1;
        for (int32_t risk = 0; risk < graph->risks.count; risk++)
            weight *= struck & bit_of[risk] ? graph->risks.chances[risk].down
                                            : graph->risks.chances[risk].up;
        plain.link_count = 0;
        for (int32_t i = 0; i < graph->link_count; i++) {
            Exposure exposure = exposure_of(graph, i);
            uint32_t threats = 0;
            for (int32_t j = 0; j < exposure.count; j++)
                threats |= bit_of[exposure.risks[j]];
            kept[plain.link_count] = i;
            plain.links[plain.link_count] = graph->links[i];
            plain.link_count += !(threats & struck);
        }
        if (slopes)
            memset(own_slopes, 0, sizeof *own_slopes * (size_t)plain.link_count);
        ExactJob own = {.engines = job->engines, .finishes = job->finishes};
        own.work_limit = (int64_t)(struck ? work : work / cases);
        Chance chance;
        TRY(exact_solve(space, &plain, &own, &chance, own_slopes));
        engines_used |= own.engines_used;
        *result = (Chance){result->up + weight * chance.up, result->down + weight * chance.down};
        for (int32_t i = 0; slopes && i < plain.link_count; i++)
            slopes[kept[i]] += weight * own_slopes[i];
    }
    job->engines_used = engines_used;
    return STATUS_OK;
}

Status solve_with_risks(Workspace *space, const Graph *graph, ExactJob *job, Chance *result,
                        double *slopes)
{
    double allowance = (double)job->work_limit;
    if (!(job->engines & ENGINE_ELIMINATION) || allowance <= 0)
        return STATUS_TOO_HARD;
    Elimination elimination;
    TRY(prepare_elimination(space, graph, slopes != NULL, allowance, &elimination));
    double expected = elimination.schedule.work;
    int32_t risks = 0;
    for (int32_t risk = 0; risk < graph->risks.count; risk++)
        risks += graph->risks.chances[risk].down > 0;
    if (job->engines != ENGINE_ELIMINATION && risks <= MOST_RISKS_BY_CASE &&
        expected > (double)(LEAST_WORK_PER_LINK_AND_CASE << risks) * graph->link_count) {
        Mark mark = space->top;
        Status status = solve_by_case(space, graph, job, MIN(expected, allowance), result, slopes);
        if (status != STATUS_TOO_HARD && status != STATUS_MEMORY_LIMIT)
            return status;
        release(space, mark);
    }
    if (expected > ESTIMATE_SLACK * allowance)
        return STATUS_TOO_HARD;
    int64_t deadline = space->work + job->work_limit * (job->finishes ? OVERRUN : 1);
    TRY(elimination_solve(space, &elimination, deadline, result, slopes));
    job->engines_used = ENGINE_ELIMINATION;
    return STATUS_OK;
}
