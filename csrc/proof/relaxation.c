#include "proof/relaxation.h"

#include <string.h>

#include "base/bits.h"
#include "base/elementary.h"
#include "proof/link_count.h"

#define OVERSHOOT 1.02 /* steps aimed just at the cap would near it without ever passing */
#define ROUNDING 1e-12
#define STRENGTH_HEADROOM 12

/* No design within `most_cost` has more links than this: at any price t, those dearer than t number
 * at most most_cost / t. */
static double most_links(const Domain *domain, double most_cost)
{
    const Catalog *catalog = domain->catalog;
    double threshold = most_cost / catalog->node_count, cheap = 0;
    for (int32_t link = 0; link < catalog->link_count; link++) {
        Range range = domain->ranges[link];
        int32_t first_built = range.low + (domain->options[range.low].up == 0);
        cheap += first_built <= range.high && domain->options[first_built].price <= threshold;
    }
    return MIN(cheap + catalog->node_count, catalog->link_count);
}

static bool needs_links(const Catalog *catalog, int32_t site)
{
    return must_reach(catalog, site) && !is_source(catalog, site);
}

/* What a terminal must have, to be cut off with a chance of `most_down` at most. */
static PerSite least_for(const Catalog *catalog, double most_down, double worst_down)
{
    PerSite least = {1, MAX(-portable_log(MAX(most_down, DBL_MIN)) - ROUNDING, 0)};
    while (least.links < catalog->link_count + 1 &&
           portable_pow(worst_down, least.links) > MAX(most_down, DBL_MIN) * (1 + ROUNDING))
        least.links++;
    return least;
}

/* Risks only take from a design, so these hold with them too. */
static void require_for_whole(Relaxation *relaxation, int32_t terminals, double best_up,
                              double most_cost, double most_hazard)
{
    const Domain *domain = relaxation->domain;
    const Catalog *catalog = domain->catalog;
    int32_t sites = relaxation->sites;
    double most_down = MAX(-portable_expm1(-most_hazard), DBL_MIN), worst_down = 1 - best_up;
    PerSite least = least_for(catalog, most_down, worst_down);
    /* A terminal on one link loses that link's hazard, and some terminal that the link does not
     * touch has no more than the average degree. The two are cut off independently. */
    if (least.links == 1 && terminals > 2) {
        double other =
            portable_pow(worst_down, floor(2 * most_links(domain, most_cost) / (terminals - 2)));
        if (worst_down + best_up * other > most_down * (1 + ROUNDING))
            least.links = 2;
    }
    for (int32_t site = 0; site < sites; site++)
        if (needs_links(catalog, site))
            relaxation->least[site] = least;
    relaxation->least[sites].links = terminals == sites ? least_links(sites, best_up, most_hazard)
                                                        : terminals - !catalog->is_source;
}

/* A terminal that is never up is exempt from single failures, and then no second link is asked. */
static void require_for_sites(Relaxation *relaxation, double best_up, Chance least_mean)
{
    const Catalog *catalog = relaxation->domain->catalog;
    bool needs_two =
        catalog->goal.no_single_failure && !catalog->goal.excuses_bridges && best_up < 1;
    for (int32_t site = 0; site < relaxation->sites && catalog->nodes; site++)
        needs_two &= !must_reach(catalog, site) || catalog->nodes[site].up > 0;
    for (int32_t risk = 0; risk < catalog->by_site->risks.count; risk++)
        needs_two &= catalog->by_site->risks.chances[risk].up > 0;
    for (int32_t site = 0; site < relaxation->sites; site++) {
        PerSite *least = &relaxation->least[site];
        const Chance *floor = catalog->goal.site_floors ? &catalog->goal.site_floors[site] : NULL;
        double most_down = floor && floor->up > 0 ? floor->down : INFINITY;
        if (least_mean.down * (1 + 1e-9) < weight_at(catalog, site))
            most_down = MIN(most_down, least_mean.down * (1 + 1e-10) / weight_at(catalog, site));
        if (isfinite(most_down) && !is_source(catalog, site)) {
            PerSite own = least_for(catalog, most_down, 1 - best_up);
            *least = (PerSite){MAX(least->links, own.links), MAX(least->strength, own.strength)};
        }
        least->links = MAX(least->links, 2 * (needs_two && needs_links(catalog, site)));
    }
}

static void set_requirements(Relaxation *relaxation, Caps caps)
{
    const Domain *domain = relaxation->domain;
    const Catalog *catalog = domain->catalog;
    Chance whole = caps.least_chance, mean = catalog->goal.other_floor;
    if (catalog->goal.by_mean)
        SWAP(Chance, whole, mean);
    double most_hazard = whole.up > 0
                             ? MAX(hazard_of(whole) * (1 + 1e-9) - terminal_hazard(catalog), 0)
                             : DISCONNECTED;
    int32_t terminals = 0;
    double best_up = 0, most_asked = 0;
    for (int32_t link = 0; link < catalog->link_count; link++)
        best_up = MAX(best_up, domain->options[domain->ranges[link].high].up);
    for (int32_t site = 0; site < relaxation->sites; site++)
        terminals += needs_links(catalog, site);
    relaxation->strength_unit = relaxation->most_strength = 1;
    relaxation->most_isolation = INFINITY;
    if ((terminals < 2 && !catalog->is_source) || best_up == 0)
        return;
    bool has_floor = most_hazard < DISCONNECTED / 2 && terminals > 0;
    if (has_floor)
        require_for_whole(relaxation, terminals, best_up, caps.most_cost, most_hazard);
    require_for_sites(relaxation, best_up, mean);
    for (int32_t site = 0; site < relaxation->sites; site++)
        most_asked = MAX(most_asked, relaxation->least[site].strength);
    relaxation->most_strength = most_asked + STRENGTH_HEADROOM;
    if (has_floor)
        relaxation->most_isolation =
            2 * most_hazard * (1 + ROUNDING) + terminals * portable_exp(-relaxation->most_strength);
    relaxation->strength_unit =
        MIN(-portable_log(MAX(1 - best_up, DBL_MIN)), relaxation->most_strength) + 0.01;
}

Status open_relaxation(Workspace *space, Domain *domain, Caps caps, Relaxation *relaxation)
{
    int32_t sites = domain->catalog->node_count;
    *relaxation = (Relaxation){.domain = domain, .sites = sites};
    relaxation->least = TAKE_ZEROED(space, PerSite, sites + 1);
    relaxation->multipliers = TAKE_ZEROED(space, PerSite, sites + 1);
    relaxation->best_multipliers = TAKE(space, PerSite, sites + 1);
    relaxation->shortfall = TAKE(space, PerSite, sites + 1);
    relaxation->settled = TAKE(space, PerSite, sites + 1);
    relaxation->open_links = TAKE(space, int32_t, domain->catalog->link_count);
    TRY(space->shortage);
    set_requirements(relaxation, caps);
    return STATUS_OK;
}

static inline PerSite supply_of(const Relaxation *relaxation, const Option *option)
{
    return (PerSite){option->up > 0, MIN(option->strength, relaxation->most_strength)};
}

static inline void add_supply(const Relaxation *relaxation, int32_t link, const Option *option,
                              double sign, PerSite *totals)
{
    const Candidate *candidate = &relaxation->domain->catalog->links[link];
    PerSite supply = supply_of(relaxation, option);
    totals[candidate->a].links += sign * supply.links;
    totals[candidate->a].strength += sign * supply.strength;
    totals[candidate->b].links += sign * supply.links;
    totals[candidate->b].strength += sign * supply.strength;
    totals[relaxation->sites].links += sign * supply.links;
}

static void set_aside_settled_links(Relaxation *relaxation)
{
    const Domain *domain = relaxation->domain;
    memset(relaxation->settled, 0, sizeof(PerSite) * ((size_t)relaxation->sites + 1));
    relaxation->settled_cost = 0;
    relaxation->open_count = 0;
    for (int32_t link = 0; link < domain->catalog->link_count; link++) {
        Range range = domain->ranges[link];
        if (range.low < range.high) {
            relaxation->open_links[relaxation->open_count++] = link;
        } else if (domain->options[range.low].up > 0) {
            relaxation->settled_cost += domain->options[range.low].price;
            add_supply(relaxation, link, &domain->options[range.low], 1, relaxation->settled);
        }
    }
}

static inline PerSite reward_for(const Relaxation *relaxation, int32_t link)
{
    const Candidate *candidate = &relaxation->domain->catalog->links[link];
    const PerSite *y = relaxation->multipliers;
    return (PerSite){y[candidate->a].links + y[candidate->b].links + y[relaxation->sites].links,
                     y[candidate->a].strength + y[candidate->b].strength};
}

static inline double reduced_price(const Relaxation *relaxation, int32_t option, PerSite reward)
{
    PerSite supply = supply_of(relaxation, &relaxation->domain->options[option]);
    return relaxation->domain->options[option].price - reward.links * supply.links -
           reward.strength * supply.strength;
}

static inline int32_t cheapest_option(const Relaxation *relaxation, int32_t link, PerSite reward,
                                      double *least)
{
    Range range = relaxation->domain->ranges[link];
    int32_t cheapest = range.low;
    *least = reduced_price(relaxation, cheapest, reward);
    for (int32_t option = range.low + 1; option <= range.high; option++) {
        double price = reduced_price(relaxation, option, reward);
        cheapest = price < *least ? option : cheapest;
        *least = MIN(price, *least);
    }
    return cheapest;
}

/* The bound for the present multipliers, less an allowance for rounding. Sets `shortfall`. */
static double dual_value(Relaxation *relaxation)
{
    const PerSite *y = relaxation->multipliers;
    double value = relaxation->settled_cost, size = value, all_strength = 0;
    for (int32_t site = 0; site < relaxation->sites; site++)
        all_strength += y[site].strength;
    /* Each terminal is asked for the strength W that minimises y W + isolation_price exp(-W). */
    double isolation_price = all_strength > 0 ? all_strength / relaxation->most_isolation : 0;
    value -= isolation_price > 0 ? all_strength : 0;
    for (int32_t site = 0; site <= relaxation->sites; site++) {
        PerSite asked = relaxation->least[site];
        if (site < relaxation->sites && asked.links > 0 && isolation_price > 0 &&
            needs_links(relaxation->domain->catalog, site)) {
            double ideal = y[site].strength / isolation_price;
            if (ideal > 0) {
                asked.strength = MAX(asked.strength, -portable_log(ideal));
                value += asked.strength > relaxation->least[site].strength
                             ? y[site].strength
                             : isolation_price * portable_exp(-asked.strength);
            } else {
                asked.strength += 3;
            }
        }
        PerSite missing = {asked.links - relaxation->settled[site].links,
                           asked.strength - relaxation->settled[site].strength};
        relaxation->shortfall[site] = missing;
        value += y[site].links * missing.links + y[site].strength * missing.strength;
        size += y[site].links * fabs(missing.links) + y[site].strength * (2 + asked.strength);
    }
    for (int32_t i = 0; i < relaxation->open_count; i++) {
        int32_t link = relaxation->open_links[i];
        double least;
        int32_t option = cheapest_option(relaxation, link, reward_for(relaxation, link), &least);
        value += least;
        size += fabs(least);
        if (relaxation->domain->options[option].up > 0)
            add_supply(relaxation, link, &relaxation->domain->options[option], -1,
                       relaxation->shortfall);
    }
    return value - ROUNDING * size;
}

/* Polyak's step, aimed at a gain of `gap`. False where no multiplier can move. */
static bool step_multipliers(Relaxation *relaxation, double gap)
{
    PerSite *y = relaxation->multipliers, *shortfall = relaxation->shortfall;
    double per_unit = 1 / (relaxation->strength_unit * relaxation->strength_unit), norm = 0;
    for (int32_t site = 0; site <= relaxation->sites; site++) {
        if (y[site].links == 0 && shortfall[site].links < 0)
            shortfall[site].links = 0;
        if (y[site].strength == 0 && shortfall[site].strength < 0)
            shortfall[site].strength = 0;
        norm += shortfall[site].links * shortfall[site].links +
                shortfall[site].strength * shortfall[site].strength * per_unit;
    }
    if (norm < 1e-6)
        return false;
    double step = gap / norm;
    for (int32_t site = 0; site <= relaxation->sites; site++) {
        y[site].links = MAX(y[site].links + step * shortfall[site].links, 0);
        y[site].strength = MAX(y[site].strength + step * per_unit * shortfall[site].strength, 0);
    }
    return true;
}

static void remove_dear_options(Relaxation *relaxation, double room)
{
    for (int32_t i = 0; i < relaxation->open_count; i++) {
        int32_t link = relaxation->open_links[i];
        PerSite reward = reward_for(relaxation, link);
        Range range = relaxation->domain->ranges[link];
        double least;
        cheapest_option(relaxation, link, reward, &least);
        while (reduced_price(relaxation, range.high, reward) - least > room)
            range.high--;
        while (reduced_price(relaxation, range.low, reward) - least > room)
            range.low++;
        narrow(relaxation->domain, link, range);
    }
}

Status bound_cost(Workspace *space, Relaxation *relaxation, double most_cost, int steps,
                  double *bound)
{
    size_t bytes = sizeof(PerSite) * ((size_t)relaxation->sites + 1);
    set_aside_settled_links(relaxation);
    /* Multipliers of zero give the cost of the lowest options, so the bound is never below that. */
    double plain = relaxation->settled_cost;
    for (int32_t i = 0; i < relaxation->open_count; i++)
        plain +=
            relaxation->domain->options[relaxation->domain->ranges[relaxation->open_links[i]].low]
                .price;
    *bound = plain * (1 - ROUNDING);
    if (*bound > most_cost)
        return STATUS_OK;

    double best = -INFINITY, pace = 1;
    for (int step = 0, stalled = 0; step < steps; step++) {
        TRY(spend(space, 25 * (int64_t)relaxation->sites + 10 * (int64_t)relaxation->open_count));
        double value = dual_value(relaxation);
        if (value > best) {
            best = value;
            memcpy(relaxation->best_multipliers, relaxation->multipliers, bytes);
            stalled = 0;
        } else if (++stalled > steps / 16) {
            pace *= 0.6;
            stalled = 0;
        }
        if (value > most_cost ||
            !step_multipliers(relaxation, pace * (OVERSHOOT * most_cost - value)))
            break;
    }
    memcpy(relaxation->multipliers, relaxation->best_multipliers, bytes);
    if (best < *bound) {
        memset(relaxation->multipliers, 0, bytes);
        best = *bound;
    }
    *bound = best;
    if (best <= most_cost)
        remove_dear_options(relaxation, most_cost - best);
    return STATUS_OK;
}
