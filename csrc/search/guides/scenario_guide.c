#include "search/guides/scenario_guide.h"

#include <string.h>

#include "base/bits.h"
#include "base/elementary.h"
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
    double other;                        /* the figure that is not the measure */
    bool misses_floors, misses_other;
} Sheet;

typedef struct {
    Guide guide;
    Finder *finder;
    Sheet sheets[2];
    double *correction; /* by site: true hazard over modelled */
    double other_correction;
    double *down, *by_factor; /* by factor; the latter is for slopes */
    /* By place, summed over the places before: d breach / d hazard, and the weights. */
    double *pull_before, *weight_before;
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

/* Edges with only relays between them are in series. */
static void add_whole_bundle(const LabelledTree *tree, int32_t bundle, const double *down,
                             double *slopes)
{
    const Edge *edges = tree->edges;
    double total = down[tree->edge_count + bundle], series = 0;
    int32_t first = tree->bundles[bundle].first, series_start = first;
    for (int32_t at = first; at != NO_EDGE; at = edges[at].next) {
        int32_t next = edges[at].next;
        series += down[at];
        if (next != NO_EDGE &&
            terminals_under(tree, &edges[at]) <= terminals_under(tree, &edges[next]))
            continue;
        for (; series_start != next; series_start = edges[series_start].next)
            slopes[series_start] += MAX(total - series, 0);
        series = 0;
    }
}

static inline double pull_under(const double *pulls, const Edge *edge)
{
    return pulls[edge->under[1]] - pulls[edge->under[0]];
}

static void add_pulled_bundle(const LabelledTree *tree, int32_t bundle, const double *down,
                              const double *pulls, double *slopes)
{
    const Edge *edges = tree->edges;
    double total = down[tree->edge_count + bundle], above = 0, from_above = 0, from_below = 0;
    for (int32_t at = tree->bundles[bundle].first; at != NO_EDGE; at = edges[at].next) {
        int32_t next = edges[at].next;
        double pull =
            next == NO_EDGE ? 0 : pull_under(pulls, &edges[at]) - pull_under(pulls, &edges[next]);
        above += down[at];
        slopes[at] += from_above - from_below;
        from_above += pull * above;
        from_below += pull * (total - above);
    }
    slopes[tree->edge_count + bundle] += from_below;
}

/* Adds `scale` times the slopes of the sites' hazards, each by its pull. `pulls` has their sums
 * over the places before; where it is NULL, the slopes are those of the whole. */
static void add_slopes(ScenarioGuide *own, const Scenarios *found, const double *pulls,
                       double scale, double *by_slot)
{
    const LabelledTree *tree = &found->tree;
    const double *down = own->down;
    int32_t factors = tree->edge_count + tree->bundle_count;
    double *slopes = memset(own->by_factor, 0, sizeof *slopes * (size_t)factors);
    for (const Scenario *at = found->scenarios; at < found->scenarios + found->count; at++) {
        double pull = !pulls && at->parts_terminals;
        for (int32_t i = 0; pulls && i < at->lost.count; i += 2)
            pull += pulls[at->lost.bounds[i + 1]] - pulls[at->lost.bounds[i]];
        pull *= weight_of(down, at);
        for (int i = 0; i < MOST_FACTORS && at->factors[i] != NO_EDGE; i++)
            slopes[at->factors[i]] += pull;
    }
    for (int32_t factor = 0; factor < factors; factor++)
        slopes[factor] /= down[factor];
    for (int32_t bundle = 0; bundle < tree->bundle_count; bundle++) {
        if (pulls)
            add_pulled_bundle(tree, bundle, down, pulls, slopes);
        else
            add_whole_bundle(tree, bundle, down, slopes);
    }
    for (int32_t at = 1; at < tree->edge_count; at++) {
        const Edge *edge = &tree->edges[at];
        if (edge->slot >= 0)
            by_slot[edge->slot] +=
                scale * (edge->bundle >= 0 ? slopes[at] + slopes[tree->edge_count + edge->bundle]
                         : pulls           ? pull_under(pulls, edge)
                                           : (terminals_under(tree, edge) > 0) / (1 - down[at]));
    }
    own->guide.space->work += 10 * tree->edge_count + 4 * found->count;
}

static void fill_slopes(ScenarioGuide *own, Sheet *sheet)
{
    const Draft *draft = own->guide.draft;
    const Catalog *catalog = draft->catalog;
    const Goal *goal = &catalog->goal;
    for (int32_t i = 0; i < draft->count; i++) {
        int32_t slot = draft->slot_of[draft->built[i]];
        sheet->hazard_slope[slot] = sheet->breach_slope[slot] = 0;
    }
    if (has_measure(catalog) || goal->no_single_failure || !goal->site_floors)
        add_slopes(own, &sheet->found, goal->by_mean ? own->weight_before : NULL, 1,
                   sheet->hazard_slope);
    if (sheet->misses_floors)
        add_slopes(own, &sheet->found, own->pull_before, 1, sheet->breach_slope);
    if (sheet->misses_other)
        add_slopes(own, &sheet->found, goal->by_mean ? NULL : own->weight_before,
                   BREACH_OF_OTHER / sheet->other, sheet->breach_slope);
}

static double breach_of_floors(ScenarioGuide *own, const Sheet *sheet)
{
    const Atlas *atlas = own->guide.draft->atlas;
    double factor = 1, breach = 0;
    own->pull_before[0] = own->pull_before[1] = 0;
    for (int32_t place = 1; place < sheet->found.tree.places; place++) {
        int32_t site = sheet->found.tree.node_at[place];
        double hazard = sheet->hazards[place];
        double corrected = hazard * own->correction[site], most = atlas->most_site_hazard[site];
        bool misses = corrected > most + MOST_FACTORS * LEAST_DOWN;
        own->pull_before[place + 1] = own->pull_before[place] + (misses ? 1 / hazard : 0);
        /* One logarithm serves many sites. */
        factor *= misses ? corrected / (most + LEAST_DOWN) : 1;
        if (factor > 1e100) {
            breach += portable_log(factor);
            factor = 1;
        }
    }
    return factor > 1 ? breach + portable_log(factor) : breach;
}

static double mean_down(ScenarioGuide *own, const Sheet *sheet)
{
    const Atlas *atlas = own->guide.draft->atlas;
    const LabelledTree *tree = &sheet->found.tree;
    double down = 0, reached = 0;
    int32_t customers = 0;
    own->weight_before[0] = own->weight_before[1] = 0;
    for (int32_t place = 1; place < tree->places; place++) {
        double weight = atlas->catalog->goal.weights[tree->node_at[place]];
        double hazard = MIN(MAX(sheet->hazards[place], 0), 2);
        own->weight_before[place + 1] = reached += weight;
        customers += weight > 0;
        down += weight * hazard / (1 + hazard / 2);
    }
    return customers == atlas->customers ? down : down + MAX(atlas->total_weight - reached, 0);
}

/* The hazard of the whole. If not NULL, `rises` gets those of the sites, as steps from place to
 * place. */
static double weigh_scenarios(ScenarioGuide *own, const Scenarios *found, double *rises,
                              int32_t *singles)
{
    const LabelledTree *tree = &found->tree;
    double hazard = 0;
    fill_downs(own, found);
    if (rises)
        memset(rises, 0, sizeof *rises * ((size_t)tree->places + 1));
    for (int32_t at = 1; at < tree->edge_count; at++) {
        const Edge *edge = &tree->edges[at];
        if (edge->bundle >= 0)
            continue;
        double down = own->down[at], own_hazard = down / (1 - down / 2);
        bool parts = terminals_under(tree, edge) > 0 && down > LEAST_DOWN;
        *singles += parts && !is_excused(own->guide.draft->atlas, edge->link);
        hazard += parts ? own_hazard : 0;
        if (rises && down > LEAST_DOWN)
            add_under(rises, edge, own_hazard);
    }
    for (int32_t bundle = 0; bundle < tree->bundle_count; bundle++)
        hazard += weigh_bundle(found, bundle, own->down, rises);
    for (const Scenario *at = found->scenarios; at < found->scenarios + found->count; at++) {
        double weight = weight_of(own->down, at);
        hazard += at->parts_terminals ? weight : 0;
        for (int32_t i = 0; i < at->lost.count; i += 2) {
            rises[at->lost.bounds[i]] += weight;
            rises[at->lost.bounds[i + 1]] -= weight;
        }
    }
    return hazard;
}

static Verdict weigh(Guide *guide, Reading reading, bool with_slopes)
{
    ScenarioGuide *own = (ScenarioGuide *)guide;
    Sheet *sheet = &own->sheets[reading];
    const Scenarios *found = &sheet->found;
    const Atlas *atlas = guide->draft->atlas;
    const Goal *goal = &atlas->catalog->goal;
    if (!found->tree.connected)
        return (Verdict){DISCONNECTED, 0};
    guide->space->work += 12 * found->tree.edge_count + 5 * found->count;
    double *hazards = found->keeps_sites ? sheet->hazards : NULL;
    int32_t singles = found->single_switches;
    double hazard = weigh_scenarios(own, found, hazards, &singles);
    for (int32_t place = 1; hazards && place < found->tree.places; place++)
        hazards[place] += hazards[place - 1];
    sheet->other = goal->weights ? mean_down(own, sheet) : 0;
    if (goal->by_mean)
        SWAP(double, hazard, sheet->other);
    double of_floors = goal->site_floors ? breach_of_floors(own, sheet) : 0;
    double other = sheet->other * own->other_correction + atlas->unseen_other;
    double of_other = other > 1e6 * LEAST_DOWN ? site_breach(other, atlas->most_other) : 0;
    sheet->misses_floors = of_floors > 0;
    sheet->misses_other = of_other > 0 && sheet->other > 0;
    if (with_slopes)
        fill_slopes(own, sheet);
    double of_singles = goal->no_single_failure ? BREACH_OF_SINGLE_FAILURE * singles : 0;
    return (Verdict){hazard > 1e6 * LEAST_DOWN ? hazard : 0,
                     of_floors + BREACH_OF_OTHER * of_other + of_singles};
}

static Slopes slopes(const Guide *guide, Reading reading)
{
    const Sheet *sheet = &((const ScenarioGuide *)guide)->sheets[reading];
    if (!sheet->found.tree.connected)
        return (Slopes){NULL, NULL};
    return (Slopes){sheet->hazard_slope,
                    sheet->misses_floors || sheet->misses_other ? sheet->breach_slope : NULL};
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
    for (int32_t i = 0;
         i < 2 * draft->pending_count && (draft->atlas->terminals > 1 || catalog->is_source); i++) {
        const Candidate *link = &catalog->links[draft->pending[i / 2].link];
        int32_t site = i % 2 ? link->a : link->b;
        if (draft->degree[site] > 1 || !is_anchor(catalog, site) || is_source(catalog, site))
            continue;
        bool is_needed = must_reach(catalog, site);
        if (!draft->degree[site] && is_needed)
            return (Verdict){DISCONNECTED, 0};
        double down = draft->degree[site] ? draft->slots[draft->ties[site][0].slot].down : 1;
        double share = catalog->goal.by_mean ? catalog->goal.weights[site] : is_needed;
        double breach = catalog->goal.no_single_failure && is_needed && down > 0 &&
                                !is_excused(draft->atlas, draft->ties[site][0].link)
                            ? BREACH_OF_SINGLE_FAILURE
                            : 0;
        if (catalog->goal.site_floors)
            breach += site_breach(down, draft->atlas->most_site_hazard[site]);
        least = (Verdict){MAX(least.hazard, share * down), MAX(least.breach, breach)};
    }
    return least;
}

static double corrected_by(double truth, double modelled, double *correction)
{
    double ratio = (truth + LEAST_DOWN) / (fabs(modelled) + LEAST_DOWN);
    *correction = MIN(MAX(ratio, 1 / MOST_CORRECTION), MOST_CORRECTION);
    return fabs(*correction - 1);
}

static double calibrate_promises(Guide *guide, Promised truth)
{
    ScenarioGuide *own = (ScenarioGuide *)guide;
    const Atlas *atlas = guide->draft->atlas;
    const Sheet *sheet = &own->sheets[KEPT];
    if (!sheet->found.tree.connected)
        return 0;
    double misfit = truth.other < TIGHT * atlas->most_other
                        ? 0
                        : corrected_by(truth.other, sheet->other, &own->other_correction);
    for (int32_t place = 1; place < sheet->found.tree.places && atlas->most_site_hazard; place++) {
        int32_t site = sheet->found.tree.node_at[place];
        if (truth.site_hazards[site] < TIGHT * atlas->most_site_hazard[site])
            continue;
        double own_misfit =
            corrected_by(truth.site_hazards[site], sheet->hazards[place], &own->correction[site]);
        misfit = MAX(misfit, own_misfit);
    }
    return misfit;
}

static void estimate_promises(const Guide *guide, Promised *estimates)
{
    const ScenarioGuide *own = (const ScenarioGuide *)guide;
    const Sheet *sheet = &own->sheets[KEPT];
    estimates->other = sheet->other * own->other_correction;
    for (int32_t place = 1; place < sheet->found.tree.places; place++) {
        int32_t site = sheet->found.tree.node_at[place];
        estimates->site_hazards[site] = sheet->hazards[place] * own->correction[site];
    }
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
                         .calibrate_promises = calibrate_promises,
                         .estimate_promises = estimate_promises,
                         .knows_relays = true};
    *guide = &own->guide;
    own->correction = TAKE(space, double, sites);
    own->down = TAKE(space, double, 2 * edges);
    own->other_correction = 1;
    own->by_factor = TAKE(space, double, 2 * edges);
    own->weight_before = TAKE(space, double, sites + 2);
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
