#include "design/sites.h"

#include <string.h>

#include "base/bits.h"
#include "elimination/backward.h"
#include "elimination/schedule.h"

/* For bounds: the first threshold as a share of the tightest floor's allowance, the step to the
 * next, and the share of that allowance, and of the mean, that may stay lost. */
#define FIRST_THRESHOLD 1e-4
#define THRESHOLD_STRIDE 1e-3
#define ENOUGH_LOSS 1e-7
#define ENOUGH_MEAN_LOSS 1e-5
#define USUAL_MEAN_DOWN 1e-4
#define LEAST_THRESHOLD 1e-100
/* Bounds allow for rounding at its worst. */
#define ROUNDING 1e-9

static bool have_same_risks(const Graph *graph, int32_t a, int32_t b)
{
    Exposure first = exposure_of(graph, a), second = exposure_of(graph, b);
    return first.count == second.count &&
           (!first.count ||
            !memcmp(first.risks, second.risks, sizeof(int32_t) * (size_t)first.count));
}

static bool is_left_out(const Catalog *catalog, const Graph *graph, const Adjacency *adjacency,
                        int32_t node)
{
    if (node == catalog->node_count || is_anchor(catalog, node))
        return false;
    const Arc *arcs = &adjacency->arcs[adjacency->start[node]];
    int32_t degree = degree_of(adjacency, node);
    return !degree || (degree == 2 && have_same_risks(graph, arcs[0].link, arcs[1].link));
}

/* Without the relays that are not used, and with each chain through others as one link. */
static Status compact_graph(Workspace *space, const Catalog *catalog, const Graph *graph,
                            int32_t *node_of, Graph *compact)
{
    Adjacency adjacency;
    *compact = (Graph){.links = TAKE(space, Link, graph->link_count), .risks = graph->risks};
    compact->nodes = graph->nodes ? TAKE(space, Chance, graph->node_count) : NULL;
    if (graph->risks.exposures)
        compact->risks.exposures = TAKE(space, Exposure, graph->link_count);
    uint8_t *is_done = TAKE_ZEROED(space, uint8_t, graph->link_count);
    TRY(build_adjacency(space, graph, &adjacency));
    for (int32_t node = 0; node < graph->node_count; node++) {
        node_of[node] = is_left_out(catalog, graph, &adjacency, node) ? -1 : compact->node_count++;
        if (compact->nodes && node_of[node] >= 0)
            compact->nodes[node_of[node]] = graph->nodes[node];
    }
    for (int32_t first = 0; first < graph->link_count; first++) {
        Link link = graph->links[first];
        if (is_done[first] || (node_of[link.a] < 0 && node_of[link.b] < 0))
            continue;
        if (node_of[link.a] < 0)
            SWAP(int32_t, link.a, link.b);
        for (int32_t last = first; node_of[link.b] < 0; is_done[last] = true) {
            const Arc *arcs = &adjacency.arcs[adjacency.start[link.b]];
            Arc next = arcs[arcs[0].link == last];
            link.chance =
                both(both(link.chance, node_chance(graph, link.b)), graph->links[next.link].chance);
            link.b = next.node;
            last = next.link;
        }
        if (graph->risks.exposures)
            compact->risks.exposures[compact->link_count] = graph->risks.exposures[first];
        compact->links[compact->link_count++] =
            (Link){node_of[link.a], node_of[link.b], link.chance};
    }
    return spend(space, 4 * (int64_t)graph->node_count + 10 * (int64_t)graph->link_count);
}

Chance site_chance(const SiteChances *chances, int32_t site, bool at_worst)
{
    int32_t node = chances->node_of[site];
    if (node < 0)
        return CERTAIN;
    double down = chances->unserved[node];
    double up = chances->has_served ? chances->served[node] : MAX(1 - down - chances->lost, 0);
    double slack = chances->lost > 0 ? ROUNDING : 0;
    return at_worst ? (Chance){up * (1 - slack), MIN((down + chances->lost) * (1 + slack), 1)}
                    : (Chance){MIN((up + chances->lost) * (1 + slack), 1), down * (1 - slack)};
}

double tightest_floor(const Catalog *catalog)
{
    double tightest = 1;
    for (int32_t site = 0; site < catalog->node_count && catalog->goal.site_floors; site++) {
        Chance floor = catalog->goal.site_floors[site];
        tightest = floor.up > 0 ? MIN(tightest, MIN(floor.up, floor.down)) : tightest;
    }
    return tightest;
}

static double least_mean_down(const Catalog *catalog, const SiteChances *chances)
{
    double down = 0;
    for (int32_t site = 0; site < catalog->node_count && catalog->goal.weights; site++)
        if (chances->node_of[site] >= 0)
            down += catalog->goal.weights[site] * chances->unserved[chances->node_of[site]];
    return down;
}

/* One minus the other side lacks the digits for a low floor, and to tell a small mean from 0. */
static bool needs_served(const Catalog *catalog, const SiteChances *chances)
{
    for (int32_t site = 0; site < catalog->node_count && catalog->goal.site_floors; site++)
        if (catalog->goal.site_floors[site].up > 0 && catalog->goal.site_floors[site].down >= 0.5)
            return true;
    return least_mean_down(catalog, chances) > 0.5;
}

/* A pass that is given up leaves the chances as they were. */
static Status run_pass(Workspace *space, const Catalog *catalog, Pass *pass, double *spare,
                       SiteChances *chances)
{
    Mark mark = space->top;
    size_t nodes = (size_t)pass->schedule->circuit->node_count;
    SiteChances found = {spare, spare + nodes, 0, false, chances->node_of};
    Status status = run_forward(space, pass);
    if (status == STATUS_OK)
        status = read_sites(space, pass, NULL, false, found.unserved, NULL);
    if (status == STATUS_OK && (found.has_served = needs_served(catalog, &found)))
        status = read_sites(space, pass, NULL, true, found.served, NULL);
    release(space, mark);
    TRY(status);
    memcpy(chances->unserved, spare, sizeof *spare * nodes * (1 + found.has_served));
    chances->has_served = found.has_served;
    chances->lost = pass->threshold == EXACT_THRESHOLD ? 0 : pass->lost;
    return STATUS_OK;
}

Status solve_sites(Workspace *space, const Catalog *catalog, const Graph *by_site,
                   int64_t work_limit, IsEnough is_enough, SiteChances *chances)
{
    Graph graph;
    Circuit circuit;
    Schedule schedule;
    *chances = (SiteChances){.lost = 1, .node_of = TAKE(space, int32_t, by_site->node_count)};
    TRY(compact_graph(space, catalog, by_site, chances->node_of, &graph));
    TRY(make_circuit(space, &graph, chances->node_of[catalog->node_count], &circuit));
    chances->unserved = TAKE_ZEROED(space, double, 2 * circuit.node_count);
    double *spare = TAKE(space, double, 2 * circuit.node_count);
    TRY(space->shortage);
    chances->served = chances->unserved + circuit.node_count;

    Mark mark = space->top;
    Pass pass = {.schedule = &schedule, .threshold = EXACT_THRESHOLD, .keeps_tables = true};
    pass.work_deadline = space->work + work_limit;
    Status status = schedule_exactly(space, &circuit, true, (double)work_limit, &schedule);
    if (status == STATUS_OK)
        status = schedule.work > (double)work_limit
                     ? STATUS_TOO_HARD
                     : run_pass(space, catalog, &pass, spare, chances);
    if (!is_past_limit(status))
        return status;
    release(space, mark);
    double tightest = tightest_floor(catalog);
    pass.work_deadline = space->work + work_limit;
    pass.threshold = FIRST_THRESHOLD * MIN(tightest, catalog->goal.weights ? USUAL_MEAN_DOWN : 1);
    pass.threshold = MAX(pass.threshold, LEAST_THRESHOLD);
    status = schedule_for_bounds(space, &circuit, 0, &schedule);
    while (status == STATUS_OK &&
           (status = run_pass(space, catalog, &pass, spare, chances)) == STATUS_OK) {
        bool suits_floors =
            pass.lost <= ENOUGH_LOSS * tightest || (is_enough && is_enough(catalog, chances));
        bool suits_mean = !catalog->goal.weights ||
                          pass.lost <= ENOUGH_MEAN_LOSS * least_mean_down(catalog, chances);
        if ((suits_floors && suits_mean) || pass.threshold <= LEAST_THRESHOLD)
            break;
        pass.threshold *= THRESHOLD_STRIDE;
    }
    if (is_past_limit(status))
        release(space, mark);
    return is_past_limit(status) ? STATUS_OK : status;
}
