#include "design/breach.h"

#include "base/bits.h"
#include "base/causes.h"
#include "elimination/backward.h"
#include "elimination/schedule.h"
#include "sampling/monte_carlo.h"

/* For bounds: the first threshold as a share of the tightest floor's allowance, the step to the
 * next, and the share of that allowance that may stay lost. */
#define FIRST_THRESHOLD 1e-4
#define THRESHOLD_STRIDE 1e-3
#define ENOUGH_LOSS 1e-7
#define LEAST_THRESHOLD 1e-100
#define USUAL_MEAN_DOWN 1e-4
#define ENOUGH_MEAN_LOSS 1e-5 /* of the mean */
/* Bounds allow for rounding at its worst. */
#define ROUNDING 1e-9

typedef struct {
    const Catalog *catalog;
    Damage damage;
    int32_t *deaths; /* by node: how many causes have taken it down */
} Outage;

static void take_down(Outage *outage, int32_t cause, int32_t change)
{
    const Catalog *catalog = outage->catalog;
    int32_t node = cause - outage->damage.graph->link_count;
    int32_t risk = node - outage->damage.graph->node_count;
    strike(&outage->damage, cause, change);
    if (node >= 0 && risk < 0)
        outage->deaths[node] += change;
    for (int32_t at = 0;
         risk >= 0 && at < catalog->risk_start[risk + 1] - catalog->risk_start[risk]; at++)
        outage->deaths[catalog->risk_sites[catalog->risk_start[risk] + at]] += change;
}

/* A terminal that is itself up and cannot reach a source or, without sources, the others; or -1. */
static Status find_cut_off(Workspace *space, Outage *outage, int32_t *lost)
{
    const Catalog *catalog = outage->catalog;
    bool has_searched = catalog->is_source != NULL;
    *lost = -1;
    if (has_searched)
        TRY(search_from(space, &outage->damage, catalog->node_count));
    for (int32_t site = 0; site < catalog->node_count && *lost < 0; site++) {
        if (!is_terminal(catalog->whole, site) || outage->deaths[site])
            continue;
        if (!has_searched)
            TRY(search_from(space, &outage->damage, site));
        has_searched = true;
        *lost = is_reached(&outage->damage, site) ? -1 : site;
    }
    return STATUS_OK;
}

static Status count_if_cut_off(Workspace *space, Outage *outage, int32_t cause,
                               SingleFailures *found)
{
    int32_t lost;
    TRY(find_cut_off(space, outage, &lost));
    if (lost >= 0 && found->count++ == 0)
        *found = (SingleFailures){1, cause, lost};
    return STATUS_OK;
}

Status count_single_failures(Workspace *space, const Catalog *catalog, const Graph *by_site,
                             SingleFailures *found)
{
    Outage outage = {.catalog = catalog,
                     .deaths = TAKE_ZEROED(space, int32_t, by_site->node_count)};
    int32_t *parent = TAKE(space, int32_t, by_site->node_count);
    TRY(open_damage(space, by_site, &outage.damage));
    reset_sets(parent, by_site->node_count);
    for (int32_t cause = 0; cause < cause_count(by_site); cause++)
        if (cause_chance(by_site, cause).up == 0)
            take_down(&outage, cause, 1);
    *found = (SingleFailures){0, -1, -1};
    TRY(count_if_cut_off(space, &outage, -1, found));
    for (int32_t cause = 0; cause < cause_count(by_site); cause++) {
        /* A link that closes a cycle is no bridge. */
        if (cause < by_site->link_count &&
            (outage.damage.blockers[cause] ||
             !unite_sets(parent, by_site->links[cause].a, by_site->links[cause].b)))
            continue;
        if (cause_chance(by_site, cause).down == 0)
            continue;
        take_down(&outage, cause, 1);
        TRY(count_if_cut_off(space, &outage, cause, found));
        take_down(&outage, cause, -1);
    }
    return STATUS_OK;
}

double breach_of(Chance floor, Chance chance)
{
    if (spare_over(floor, chance) >= 0)
        return 0;
    return MAX(site_breach(hazard_of(chance), hazard_of(floor)), DBL_EPSILON);
}

typedef struct {
    double *unserved, *served; /* by node */
    double lost;
    bool has_served;
} SiteChances;

/* The least and the most that a site can be, from what a pass found. */
static Chance site_chance(const SiteChances *chances, int32_t site, bool at_worst)
{
    double down = chances->unserved[site];
    double up = chances->has_served ? chances->served[site] : MAX(1 - down - chances->lost, 0);
    double slack = chances->lost > 0 ? ROUNDING : 0;
    return at_worst ? (Chance){up * (1 - slack), MIN((down + chances->lost) * (1 + slack), 1)}
                    : (Chance){MIN((up + chances->lost) * (1 + slack), 1), down * (1 - slack)};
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

static bool is_past_limit(Status status)
{
    return status == STATUS_TOO_HARD || status == STATUS_MEMORY_LIMIT;
}

/* The least that any floor allows, from either side. Only a floor below a half needs the chances of
 * being served in their own right. */
static double tightest_floor(const Catalog *catalog, bool *needs_served)
{
    double tightest = 1;
    for (int32_t site = 0; site < catalog->node_count && catalog->goal.site_floors; site++) {
        Chance floor = catalog->goal.site_floors[site];
        tightest = floor.up > 0 ? MIN(tightest, MIN(floor.up, floor.down)) : tightest;
        *needs_served |= floor.up > 0 && floor.down >= 0.5;
    }
    return tightest;
}

/* One minus the other side would not tell a mean of 0 from a small one. */
static Status read_served_if_small(Workspace *space, const Catalog *catalog, const Pass *pass,
                                   SiteChances *chances)
{
    double down = 0;
    for (int32_t site = 0; site < catalog->node_count && catalog->goal.weights; site++)
        down += catalog->goal.weights[site] * chances->unserved[site];
    chances->has_served |= down > 0.5;
    return chances->has_served ? read_sites(space, pass, NULL, true, chances->served, NULL)
                               : STATUS_OK;
}

static Status run_sites(Workspace *space, const Catalog *catalog, Pass *pass, SiteChances *chances)
{
    Mark mark = space->top;
    Status status = run_forward(space, pass);
    if (status == STATUS_OK)
        status = read_sites(space, pass, NULL, false, chances->unserved, NULL);
    if (status == STATUS_OK)
        status = read_served_if_small(space, catalog, pass, chances);
    release(space, mark);
    return status;
}

static Status weigh_sites(Workspace *space, const Catalog *catalog, const Graph *graph,
                          int64_t work_limit, Breach *breach, double *hazards)
{
    Circuit circuit;
    Schedule schedule;
    bool needs_served = false;
    double tightest = tightest_floor(catalog, &needs_served);
    TRY(make_circuit(space, graph, catalog->node_count, &circuit));
    SiteChances chances = {TAKE_ZEROED(space, double, circuit.node_count),
                           TAKE_ZEROED(space, double, circuit.node_count), 1, needs_served};
    TRY(space->shortage);
    *breach = sum_breaches(catalog, &chances, hazards);

    Mark mark = space->top;
    Pass pass = {.schedule = &schedule, .threshold = EXACT_THRESHOLD, .keeps_tables = true};
    pass.work_deadline = space->work + work_limit;
    Status status = schedule_exactly(space, &circuit, true, (double)work_limit, &schedule);
    if (status == STATUS_OK)
        status = schedule.work > (double)work_limit ? STATUS_TOO_HARD
                                                    : run_sites(space, catalog, &pass, &chances);
    if (!is_past_limit(status)) {
        chances.lost = 0;
        *breach = sum_breaches(catalog, &chances, hazards);
        return status;
    }
    release(space, mark);
    pass.work_deadline = space->work + work_limit;
    pass.threshold = FIRST_THRESHOLD * MIN(tightest, catalog->goal.weights ? USUAL_MEAN_DOWN : 1);
    pass.threshold = MAX(pass.threshold, LEAST_THRESHOLD);
    status = schedule_for_bounds(space, &circuit, 0, &schedule);
    while (status == STATUS_OK &&
           (status = run_sites(space, catalog, &pass, &chances)) == STATUS_OK) {
        chances.lost = pass.lost;
        *breach = sum_breaches(catalog, &chances, hazards);
        bool is_plain = breach->least > 1 || (breach->most == 0 && !hazards);
        bool needs_digits =
            catalog->goal.weights && pass.lost > ENOUGH_MEAN_LOSS * breach->best_mean.down;
        if (((is_plain || pass.lost <= ENOUGH_LOSS * tightest) && !needs_digits) ||
            pass.threshold <= LEAST_THRESHOLD)
            break;
        pass.threshold *= THRESHOLD_STRIDE;
    }
    return is_past_limit(status) ? STATUS_OK : status;
}

Status find_breach(Workspace *space, const Catalog *catalog, const Graph *by_site,
                   int64_t work_limit, Breach *breach, double *hazards)
{
    Mark mark = space->top;
    SingleFailures singles = {0};
    *breach = (Breach){0, 0, CERTAIN, CERTAIN};
    if (catalog->goal.no_single_failure)
        TRY(count_single_failures(space, catalog, by_site, &singles));
    if (weighs_sites(catalog))
        TRY(weigh_sites(space, catalog, by_site, work_limit, breach, hazards));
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
