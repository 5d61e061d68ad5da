#include "search/guides/scenario_guide.h"

#include <string.h>

#include "base/bits.h"
#include "search/guides/scenarios.h"

/* A perfect link has slopes too, and they are found by dividing by its chance. */
#define LEAST_DOWN 1e-60
#define MOST_CORRECTION 4.0
/* A site below this share of its allowance says nothing of the fit. */
#define TIGHT 0.5

typedef struct {
    Scenarios found;
    double *hazards;                     /* by place, as last weighed, before correction */
    double *hazard_slope, *breach_slope; /* by slot */
    bool breaches;
} Sheet;

typedef struct {
    Guide guide;
    Finder *finder;
    Sheet sheets[2];
    double *correction;                   /* by site: true hazard over modelled */
    double *down, *of_hazard, *of_breach; /* by factor; the last two are slopes */
    double *pull_before; /* by place: d breach / d hazard, summed over the places before */
} ScenarioGuide;

static void read_scenarios(Guide *guide, Reading reading)
{
    ScenarioGuide *own = (ScenarioGuide *)guide;
    find_scenarios(own->finder, &own->sheets[reading].found);
    guide->space->work += own->sheets[reading].found.work;
}

static void fill_downs(ScenarioGuide *own, const Scenarios *found)
{
    double *down = own->down, *of_bundles = down + found->tree.edge_count;
    memset(of_bundles, 0, sizeof *down * (size_t)found->tree.bundle_count);
    down[NO_EDGE] = 1;
    for (int32_t at = 1; at < found->tree.edge_count; at++) {
        const Edge *edge = &found->tree.edges[at];
        down[at] = MAX(edge->slot < 0 ? 0 : own->guide.draft->slots[edge->slot].down, LEAST_DOWN);
        if (edge->bundle >= 0)
            of_bundles[edge->bundle] += down[at];
    }
}

static inline double weight_of(const double *down, const Scenario *scenario)
{
    const int32_t *factors = scenario->factors;
    return scenario->chance * down[factors[0]] * down[factors[1]] * down[factors[2]] *
           down[factors[3]];
}

static inline void add_under(double *rises, const Edge *edge, double hazard)
{
    rises[edge->under[0]] += hazard;
    rises[edge->under[1]] -= hazard;
}

/* The sites between two edges of a bundle are cut off when one fails above and one below. Edges
 * with only relays between them are in series, and do not part terminals. */
static double weigh_bundle(const Scenarios *found, int32_t bundle, const double *down,
                           double *rises)
{
    const Edge *edges = found->tree.edges;
    double hazard = 0, above = 0, parted = 0, former = 0,
           total = down[found->tree.edge_count + bundle];
    for (int32_t at = found->tree.bundles[bundle].first; at != NO_EDGE; at = edges[at].next) {
        hazard += parted * down[at];
        above += down[at];
        if (terminals_under(&found->tree, &edges[at]) >
            terminals_under(&found->tree, &edges[edges[at].next]))
            parted = above;
        double between = edges[at].next == NO_EDGE ? 0 : above * (total - above);
        if (rises)
            add_under(rises, &edges[at], between - former);
        former = between;
    }
    return hazard;
}

static void add_bundle_slopes(ScenarioGuide *own, const Scenarios *found, int32_t bundle,
                              bool breaches)
{
    const Edge *edges = found->tree.edges;
    const double *down = own->down, *pulls = own->pull_before;
    double total = down[found->tree.edge_count + bundle], above = 0, series = 0;
    double from_above = 0, from_below = 0;
    int32_t first = found->tree.bundles[bundle].first, series_start = first;
    for (int32_t at = first; at != NO_EDGE; at = edges[at].next) {
        const Edge *edge = &edges[at], *next = &edges[edge->next];
        series += down[at];
        above += down[at];
        if (edge->next == NO_EDGE ||
            terminals_under(&found->tree, edge) > terminals_under(&found->tree, next)) {
            for (; series_start != edge->next; series_start = edges[series_start].next)
                own->of_hazard[series_start] += MAX(total - series, 0);
            series = 0;
        }
        if (!breaches)
            continue;
        own->of_breach[at] += from_above - from_below;
        double pull = edge->next == NO_EDGE ? 0
                                            : pulls[edge->under[1]] - pulls[edge->under[0]] -
                                                  pulls[next->under[1]] + pulls[next->under[0]];
        from_above += pull * above;
        from_below += pull * (total - above);
    }
    own->of_breach[found->tree.edge_count + bundle] += from_below;
}

static void fill_slopes(ScenarioGuide *own, Sheet *sheet)
{
    const Scenarios *found = &sheet->found;
    const Draft *draft = own->guide.draft;
    const double *down = own->down, *pulls = own->pull_before;
    int32_t factors = found->tree.edge_count + found->tree.bundle_count;
    memset(own->of_hazard, 0, sizeof *down * (size_t)factors);
    memset(own->of_breach, 0, sizeof *down * (size_t)factors);
    for (const Scenario *at = found->scenarios; at < found->scenarios + found->count; at++) {
        double weight = weight_of(down, at), pull = 0;
        const int32_t *bounds = at->lost.bounds;
        for (int32_t i = 0; i < at->lost.count && sheet->breaches; i += 2)
            pull += pulls[bounds[i + 1]] - pulls[bounds[i]];
        for (int i = 0; i < MOST_FACTORS && at->factors[i] != NO_EDGE; i++) {
            own->of_hazard[at->factors[i]] += at->parts_terminals ? weight : 0;
            own->of_breach[at->factors[i]] += weight * pull;
        }
    }
    for (int32_t factor = 0; factor < factors; factor++) {
        own->of_hazard[factor] /= down[factor];
        own->of_breach[factor] /= down[factor];
    }
    for (int32_t bundle = 0; bundle < found->tree.bundle_count; bundle++)
        add_bundle_slopes(own, found, bundle, sheet->breaches);
    for (int32_t i = 0; i < draft->count; i++) {
        int32_t slot = draft->slot_of[draft->built[i]];
        sheet->hazard_slope[slot] = sheet->breach_slope[slot] = 0;
    }
    for (int32_t at = 1; at < found->tree.edge_count; at++) {
        const Edge *edge = &found->tree.edges[at];
        if (edge->slot < 0)
            continue;
        int32_t whole = found->tree.edge_count + edge->bundle;
        bool is_bridge = edge->bundle < 0;
        sheet->hazard_slope[edge->slot] =
            is_bridge ? (terminals_under(&found->tree, edge) > 0) / (1 - down[at])
                      : own->of_hazard[at] + own->of_hazard[whole];
        if (sheet->breaches)
            sheet->breach_slope[edge->slot] = is_bridge
                                                  ? pulls[edge->under[1]] - pulls[edge->under[0]]
                                                  : own->of_breach[at] + own->of_breach[whole];
    }
}

/* Turns the rises from place to place into hazards. */
static double weigh_sites(ScenarioGuide *own, Sheet *sheet)
{
    const Atlas *atlas = own->guide.draft->atlas;
    double hazard = 0, factor = 1, breach = 0;
    own->pull_before[0] = own->pull_before[1] = 0;
    hazard += sheet->hazards[0];
    for (int32_t place = 1; place < sheet->found.tree.places; place++) {
        int32_t site = sheet->found.tree.node_at[place];
        sheet->hazards[place] = hazard += sheet->hazards[place];
        double corrected = hazard * own->correction[site], most = atlas->most_site_hazard[site];
        bool misses = corrected > most + MOST_FACTORS * LEAST_DOWN;
        own->pull_before[place + 1] = own->pull_before[place] + (misses ? 1 / hazard : 0);
        /* One logarithm serves many sites. */
        factor *= misses ? corrected / (most + LEAST_DOWN) : 1;
        if (factor > 1e100) {
            breach += log(factor);
            factor = 1;
        }
    }
    return factor > 1 ? breach + log(factor) : breach;
}

static Verdict weigh(Guide *guide, Reading reading, bool with_slopes)
{
    ScenarioGuide *own = (ScenarioGuide *)guide;
    Sheet *sheet = &own->sheets[reading];
    const Scenarios *found = &sheet->found;
    const Catalog *catalog = guide->draft->catalog;
    if (!found->tree.connected)
        return (Verdict){DISCONNECTED, 0};
    guide->space->work += (12 * found->tree.edge_count + 5 * found->count) * (1 + with_slopes);
    double *rises = catalog->goal.site_floors ? sheet->hazards : NULL, hazard = 0;
    int32_t singles = found->single_switches;
    fill_downs(own, found);
    if (rises)
        memset(rises, 0, sizeof *rises * ((size_t)found->tree.places + 1));
    for (int32_t at = 1; at < found->tree.edge_count; at++) {
        const Edge *edge = &found->tree.edges[at];
        if (edge->bundle >= 0)
            continue;
        double down = own->down[at], own_hazard = down / (1 - down / 2);
        bool parts = terminals_under(&found->tree, edge) > 0 && down > LEAST_DOWN;
        singles += parts;
        hazard += parts ? own_hazard : 0;
        if (rises && down > LEAST_DOWN)
            add_under(rises, edge, own_hazard);
    }
    for (int32_t bundle = 0; bundle < found->tree.bundle_count; bundle++)
        hazard += weigh_bundle(found, bundle, own->down, rises);
    for (const Scenario *at = found->scenarios; at < found->scenarios + found->count; at++) {
        double weight = weight_of(own->down, at);
        const int32_t *bounds = at->lost.bounds;
        hazard += at->parts_terminals ? weight : 0;
        for (int32_t i = 0; i < at->lost.count; i += 2) {
            rises[bounds[i]] += weight;
            rises[bounds[i + 1]] -= weight;
        }
    }
    double breach = rises ? weigh_sites(own, sheet) : 0;
    sheet->breaches = breach > 0;
    if (with_slopes)
        fill_slopes(own, sheet);
    breach += catalog->goal.no_single_failure ? BREACH_OF_SINGLE_FAILURE * singles : 0;
    return (Verdict){hazard > 1e6 * LEAST_DOWN ? hazard : 0, breach};
}

static Slopes slopes(const Guide *guide, Reading reading)
{
    const Sheet *sheet = &((const ScenarioGuide *)guide)->sheets[reading];
    if (!sheet->found.tree.connected)
        return (Slopes){NULL, NULL};
    return (Slopes){sheet->hazard_slope, sheet->breaches ? sheet->breach_slope : NULL};
}

static void keep_trial(Guide *guide)
{
    ScenarioGuide *own = (ScenarioGuide *)guide;
    SWAP(Sheet, own->sheets[KEPT], own->sheets[TRIAL]);
}

/* By the chance that a site which has lost a link loses all the rest. */
static Verdict screen(const Guide *guide, Verdict kept)
{
    const Draft *draft = guide->draft;
    const Catalog *catalog = draft->catalog;
    const Sheet *sheet = &((const ScenarioGuide *)guide)->sheets[KEPT];
    Verdict least = {0, 0};
    if (!is_rewired(draft) && sheet->found.tree.connected) {
        least.hazard = kept.hazard;
        for (const Change *at = draft->pending; at < draft->pending + draft->pending_count; at++)
            least.hazard +=
                sheet->hazard_slope[draft->slot_of[at->link]] *
                (down_at(catalog, at->link, at->after) - down_at(catalog, at->link, at->before));
        return least;
    }
    for (int32_t i = 0; i < 2 * draft->pending_count && draft->atlas->terminals > 1; i++) {
        const Candidate *link = &catalog->links[draft->pending[i / 2].link];
        int32_t site = i % 2 ? link->a : link->b;
        if (draft->degree[site] > 1 || !must_reach(catalog, site) || is_source(catalog, site))
            continue;
        double down =
            draft->degree[site] ? draft->slots[draft->ties[site][0].slot].down : DISCONNECTED;
        double breach = catalog->goal.no_single_failure && down > 0 ? BREACH_OF_SINGLE_FAILURE : 0;
        if (catalog->goal.site_floors)
            breach += site_breach(down, draft->atlas->most_site_hazard[site]);
        least = (Verdict){MAX(least.hazard, down), MAX(least.breach, breach)};
    }
    return least;
}

static double calibrate_sites(Guide *guide, const double *hazards)
{
    ScenarioGuide *own = (ScenarioGuide *)guide;
    const Sheet *sheet = &own->sheets[KEPT];
    double misfit = 0;
    for (int32_t place = 1; place < sheet->found.tree.places && sheet->found.tree.connected;
         place++) {
        int32_t site = sheet->found.tree.node_at[place];
        double most = guide->draft->atlas->most_site_hazard[site];
        double ratio = (hazards[site] + LEAST_DOWN) / (fabs(sheet->hazards[place]) + LEAST_DOWN);
        if (hazards[site] < TIGHT * most)
            continue;
        own->correction[site] = MIN(MAX(ratio, 1 / MOST_CORRECTION), MOST_CORRECTION);
        misfit = MAX(misfit, fabs(own->correction[site] - 1));
    }
    return misfit;
}

Status open_scenario_guide(Workspace *space, const Draft *draft, Guide **guide)
{
    int32_t sites = draft->catalog->node_count, edges = draft->catalog->by_site->link_count + 1;
    ScenarioGuide *own = TAKE(space, ScenarioGuide, 1);
    TRY(space->shortage);
    own->guide = (Guide){.space = space,
                         .draft = draft,
                         .read = read_scenarios,
                         .weigh = weigh,
                         .slopes = slopes,
                         .keep_trial = keep_trial,
                         .screen = screen,
                         .calibrate_sites = calibrate_sites,
                         .knows_relays = true};
    *guide = &own->guide;
    own->correction = TAKE(space, double, sites);
    own->down = TAKE(space, double, 2 * edges);
    own->of_hazard = TAKE(space, double, 2 * edges);
    own->of_breach = TAKE(space, double, 2 * edges);
    own->pull_before = TAKE(space, double, sites + 2);
    TRY(open_finder(space, draft, &own->finder));
    for (int32_t site = 0; site < sites; site++)
        own->correction[site] = 1;
    for (Sheet *sheet = own->sheets; sheet < own->sheets + 2; sheet++) {
        sheet->hazards = TAKE(space, double, sites + 2);
        sheet->hazard_slope = TAKE(space, double, edges);
        sheet->breach_slope = TAKE(space, double, edges);
        TRY(open_scenarios(space, own->finder, &sheet->found));
    }
    return STATUS_OK;
}
