#include "design/breach.h"

#include "base/bits.h"
#include "design/single_failures.h"
#include "design/sites.h"
#include "sampling/monte_carlo.h"

/* Of the tightest floor's allowance: bounds this narrow tell a guide its error. */
#define ENOUGH_FOR_GUIDES 1e-4

double breach_of(Chance floor, Chance chance)
{
    if (spare_over(floor, chance) >= 0)
        return 0;
    return MAX(site_breach(hazard_of(chance), hazard_of(floor)), DBL_EPSILON);
}

static void add_site(const Catalog *catalog, int32_t site, Chance chance, double *breach,
                     Chance *mean)
{
    if (catalog->goal.site_floors)
        *breach += breach_of(catalog->goal.site_floors[site], chance);
    mean->up += weight_at(catalog, site) * chance.up;
    mean->down += weight_at(catalog, site) * chance.down;
}

static void add_mean(const Catalog *catalog, double *breach, Chance *mean)
{
    *mean = catalog->goal.weights ? settled(*mean) : CERTAIN;
    *breach += catalog->goal.by_mean ? 0 : other_breach(catalog, *mean);
}

static Breach sum_breaches(const Catalog *catalog, const SiteChances *chances, double *hazards)
{
    Breach breach = {0};
    for (int32_t site = 0; site < catalog->node_count; site++) {
        if (hazards)
            hazards[site] = 0;
        if (chances->node_of[site] < 0)
            continue;
        add_site(catalog, site, site_chance(chances, site, false), &breach.least,
                 &breach.best_mean);
        add_site(catalog, site, site_chance(chances, site, true), &breach.most, &breach.worst_mean);
        if (hazards)
            hazards[site] = hazard_of(site_chance(chances, site, true));
    }
    add_mean(catalog, &breach.least, &breach.best_mean);
    add_mean(catalog, &breach.most, &breach.worst_mean);
    return breach;
}

static bool settles_floors(const Catalog *catalog, const SiteChances *chances)
{
    Breach breach = sum_breaches(catalog, chances, NULL);
    return breach.least > 1 || breach.most == 0;
}

static bool also_suits_guides(const Catalog *catalog, const SiteChances *chances)
{
    return chances->lost <= ENOUGH_FOR_GUIDES * tightest_floor(catalog) &&
           settles_floors(catalog, chances);
}

Status find_breach(Workspace *space, const Catalog *catalog, const Graph *by_site,
                   int64_t work_limit, Breach *breach, double *hazards)
{
    Mark mark = space->top;
    SingleFailures singles = {0};
    *breach = (Breach){0, 0, CERTAIN, CERTAIN};
    if (catalog->goal.no_single_failure)
        TRY(count_single_failures(space, catalog, by_site, &singles));
    if (weighs_sites(catalog)) {
        SiteChances chances;
        TRY(solve_sites(space, catalog, by_site, work_limit,
                        hazards ? also_suits_guides : settles_floors, &chances));
        *breach = sum_breaches(catalog, &chances, hazards);
    }
    breach->least += BREACH_OF_SINGLE_FAILURE * singles.count;
    breach->most += BREACH_OF_SINGLE_FAILURE * singles.count;
    release(space, mark);
    return STATUS_OK;
}

Status estimate_breach(Workspace *space, const Catalog *catalog, const Graph *by_site,
                       int64_t samples, uint64_t seed, Breach *breach)
{
    Mark mark = space->top;
    Sampler sampler;
    Count count = {.served = TAKE_ZEROED(space, int64_t, by_site->node_count)};
    TRY(prepare_sampler(space, by_site, widest_simd(), &sampler));
    TRY(count_failures(space, &sampler, seed, 0, samples, &count));
    SingleFailures singles = {0};
    if (catalog->goal.no_single_failure)
        TRY(count_single_failures(space, catalog, by_site, &singles));
    double sum = BREACH_OF_SINGLE_FAILURE * singles.count;
    Chance mean = {0, 0};
    for (int32_t site = 0; site < catalog->node_count; site++)
        add_site(catalog, site, chance_of((double)count.served[site] / (double)samples), &sum,
                 &mean);
    add_mean(catalog, &sum, &mean);
    *breach = (Breach){sum, sum, mean, mean};
    release(space, mark);
    return STATUS_OK;
}

Status find_port_breach(Workspace *space, const Catalog *catalog, const Graph *graph,
                        double *breach)
{
    *breach = 0;
    if (!catalog->goal.ports)
        return STATUS_OK;
    Mark mark = space->top;
    int32_t *degree = TAKE_ZEROED(space, int32_t, graph->node_count);
    TRY(space->shortage);
    int32_t feeds = catalog->whole->link_count - catalog->link_count;
    for (const Link *link = graph->links; link < graph->links + graph->link_count - feeds; link++) {
        *breach += BREACH_OF_PORT * (++degree[link->a] > catalog->goal.ports[link->a]);
        *breach += BREACH_OF_PORT * (++degree[link->b] > catalog->goal.ports[link->b]);
    }
    release(space, mark);
    return STATUS_OK;
}
