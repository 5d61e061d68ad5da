#include "exact/risks.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "elimination/elimination.h"
#include "exact/independent.h"

#define MOST_RISKS_BY_CASE 12
#define LEAST_WORK_PER_LINK_AND_CASE 1000

bool has_risks(const Graph *graph)
{
    for (int32_t risk = 0; risk < graph->risks.count; risk++)
        if (graph->risks.chances[risk].down > 0)
            return true;
    return false;
}

/* A relay would join the links while the node is down, which is harmless only for a terminal. */
static bool may_be_hub(const Graph *graph, const int32_t *links, int32_t count, int32_t node)
{
    if (count > 1 && can_fail(graph, node) && !is_terminal(graph, node))
        return false;
    for (int32_t i = 0; i < count; i++)
        if (graph->links[links[i]].a != node && graph->links[links[i]].b != node)
            return false;
    return true;
}

/* A risk whose links all meet at one node, such as a duct that leaves a site, acts as a failing
 * relay between them and that node. `plain` has no nodes unless every risk is of that kind. */
static Status turn_into_relays(Workspace *space, const Graph *graph, Graph *plain)
{
    int32_t risks = graph->risks.count, *start = TAKE_ZEROED(space, int32_t, risks + 1);
    *plain = take_graph(space, graph->node_count + risks, graph->link_count + risks);
    TRY(space->shortage);
    for (int32_t i = 0; i < graph->link_count; i++)
        for (int32_t j = 0; j < exposure_of(graph, i).count; j++)
            start[exposure_of(graph, i).risks[j]]++;
    for (int32_t risk = 0; risk < risks; risk++)
        start[risk + 1] += start[risk];
    int32_t *held = TAKE(space, int32_t, start[risks]);
    TRY(space->shortage);
    for (int32_t i = 0; i < graph->link_count; i++) {
        plain->links[plain->link_count++] = graph->links[i];
        for (int32_t j = 0; j < exposure_of(graph, i).count; j++)
            held[--start[exposure_of(graph, i).risks[j]]] = i;
    }
    for (int32_t node = 0; node < graph->node_count; node++)
        append_node(plain, is_terminal(graph, node), node_chance(graph, node));

    for (int32_t risk = 0; risk < risks; risk++) {
        const int32_t *links = held + start[risk];
        int32_t count = start[risk + 1] - start[risk];
        if (count == 0 || graph->risks.chances[risk].down == 0)
            continue;
        Link first = plain->links[links[0]];
        int32_t hub = may_be_hub(plain, links, count, first.a) ? first.a : first.b;
        if (!may_be_hub(plain, links, count, hub)) {
            plain->node_count = 0;
            break;
        }
        int32_t relay = append_node(plain, false, graph->risks.chances[risk]);
        for (int32_t i = 0; i < count; i++) {
            Link *link = &plain->links[links[i]];
            *(link->a == hub ? &link->a : &link->b) = relay;
        }
        plain->links[plain->link_count++] = (Link){hub, relay, CERTAIN};
    }
    return spend(space, 10 * (int64_t)graph->link_count);
}

/* `plain` begins with the links that `slopes` is for. */
static Status solve_plain(Workspace *space, const Graph *plain, int32_t own_links, ExactJob *job,
                          Chance *result, double *slopes)
{
    double *all_slopes = slopes ? TAKE_ZEROED(space, double, plain->link_count) : NULL;
    TRY(space->shortage);
    ExactJob own = *job;
    own.leftover = NULL;
    TRY(solve_independent(space, plain, &own, result, all_slopes));
    job->engines_used = own.engines_used;
    if (slopes)
        memcpy(slopes, all_slopes, sizeof *slopes * (size_t)own_links);
    return STATUS_OK;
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
        TRY(solve_independent(space, &plain, &own, &chance, own_slopes));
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
    if (job->engines != ENGINE_ELIMINATION) {
        Graph plain;
        TRY(turn_into_relays(space, graph, &plain));
        if (plain.node_count > 0)
            return solve_plain(space, &plain, graph->link_count, job, result, slopes);
    }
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
        if (!is_past_limit(status))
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
