/* A design problem: what can be built, at what price, and what is asked of the network.
 *
 * A design gives each candidate link a level: 0 for not built, k for the k-th type on its menu. */
#ifndef NETOPT_CATALOG_H
#define NETOPT_CATALOG_H

#include <math.h>

#include "base/elementary.h"
#include "base/graph.h"

typedef struct {
    double reliability, unit_cost, fixed_cost;
    double failure_rate, unit_failure_rate, repair_hours; /* all 0 for a type without a rate */
} LinkType;

typedef struct {
    int32_t a, b;      /* never the same node */
    int32_t menu;      /* where its types begin in `Catalog.types` */
    uint8_t top_level; /* the number of its types; at least 1 */
    uint8_t existing;  /* the level that is built already, or 0 */
    double length;
    double paid_length, fixed_cost; /* the former is what a type's unit cost is for */
} Candidate;

/* A design has two overall figures: the chance that all terminals are connected at once, which is
 * the *whole*, and the *mean* of the sites' own chances. The goal's *measure* is the one that is
 * traded against cost. A floor for the other is one more promise. */
typedef struct {
    Chance floor;              /* the worst measure that meets it; IMPOSSIBLE where there is none */
    double budget;             /* infinite where the cheapest design is wanted */
    bool by_mean;              /* which of the two is the measure */
    Chance other_floor;        /* IMPOSSIBLE where there is none */
    const double *weights;     /* by site, adding up to 1; NULL where the mean plays no part */
    const Chance *site_floors; /* by site; NULL where no site has one */
    const int32_t *ports;      /* by site: the most links that it may have; NULL for no limits */
    bool no_single_failure;
    bool excuses_bridges; /* from that ban: the links that no design can put on a cycle */
} Goal;

typedef struct {
    int32_t node_count, link_count; /* the sites and the candidates */
    const Candidate *links;
    const LinkType *types;
    Goal goal;
    /* Two graphs of all candidates, whose links' chances mean nothing. With sources they have one
     * more node, the root, and after the candidates a feed from it to each source. In `whole`, a
     * risk that holds a terminal is part of that terminal's chance. `by_site` has every risk as it
     * is, and no terminal but the root. */
    const Graph *whole, *by_site;
    const int32_t *risk_start, *risk_sites; /* the sites that each risk of `by_site` holds */
    const uint8_t *is_source;               /* NULL where there are none */
    const uint8_t *terminal; /* the sites that the goal needs connected; NULL for all */
    const Chance *nodes;     /* those of `whole` */
} Catalog;

static inline bool has_budget(const Catalog *catalog)
{
    return isfinite(catalog->goal.budget);
}

/* Otherwise only the cost and the promises matter. */
static inline bool has_measure(const Catalog *catalog)
{
    return has_budget(catalog) || catalog->goal.floor.up > 0;
}

static inline bool weighs_whole(const Catalog *catalog)
{
    return catalog->goal.by_mean ? catalog->goal.other_floor.up > 0 : has_measure(catalog);
}

/* Whether the figures of single sites matter. */
static inline bool weighs_sites(const Catalog *catalog)
{
    return catalog->goal.site_floors || catalog->goal.weights;
}

/* Whether a design must be looked at site by site. */
static inline bool minds_sites(const Catalog *catalog)
{
    return weighs_sites(catalog) || catalog->goal.no_single_failure;
}

/* Whether the terminals must just reach each other, over parts that fail independently. */
static inline bool is_textbook(const Catalog *catalog)
{
    return !catalog->is_source && !catalog->by_site->risks.count && !minds_sites(catalog);
}

static inline bool is_source(const Catalog *catalog, int32_t node)
{
    return catalog->is_source && catalog->is_source[node];
}

/* How much reliability `chance` could lose and be no worse than `least`, from the side that has the
 * digits. */
static inline double spare_over(Chance least, Chance chance)
{
    return least.down < 0.5 ? least.down - chance.down : chance.up - least.up;
}

static inline bool must_reach(const Catalog *catalog, int32_t node)
{
    return !catalog->terminal || catalog->terminal[node];
}

static inline double weight_at(const Catalog *catalog, int32_t site)
{
    return catalog->goal.weights ? catalog->goal.weights[site] : 0;
}

/* A site that counts for itself. Any other is a relay. */
static inline bool is_anchor(const Catalog *catalog, int32_t site)
{
    return must_reach(catalog, site) || is_source(catalog, site) || weight_at(catalog, site) > 0;
}

/* A customer that may be left unconnected. */
static inline bool is_optional(const Catalog *catalog, int32_t site)
{
    return weight_at(catalog, site) > 0 && !must_reach(catalog, site) && !is_source(catalog, site);
}

static inline int32_t far_end(const Catalog *catalog, int32_t link, int32_t node)
{
    return catalog->links[link].a ^ catalog->links[link].b ^ node;
}

#define HOURS_A_YEAR 8766

/* Python's `LinkType.reliability_at` must round in the same way. */
static inline double reliability_at(const Catalog *catalog, int32_t link, int level)
{
    if (!level)
        return 0;
    const LinkType *type = &catalog->types[catalog->links[link].menu + level - 1];
    if (type->repair_hours == 0)
        return type->reliability;
    double rate = type->unit_failure_rate * catalog->links[link].length + type->failure_rate;
    return 1 / (1 + rate * type->repair_hours / HOURS_A_YEAR) * type->reliability;
}

static inline double type_price(const Catalog *catalog, const Candidate *link, int level)
{
    const LinkType *type = &catalog->types[link->menu + level - 1];
    return type->unit_cost * link->paid_length + type->fixed_cost;
}

/* What exists is free, and an upgrade costs the difference between the two types. */
static inline double price_at(const Catalog *catalog, int32_t index, int level)
{
    const Candidate *link = &catalog->links[index];
    if (level == link->existing)
        return 0;
    double price = type_price(catalog, link, level);
    if (!link->existing)
        return price + link->fixed_cost;
    price -= type_price(catalog, link, link->existing);
    return price > 0 ? price : 0;
}

/* A link that exists stays, at its own level or a more reliable one. */
static inline bool is_allowed(const Catalog *catalog, int32_t link, int level)
{
    int existing = catalog->links[link].existing;
    return !existing || level == existing ||
           reliability_at(catalog, link, level) > reliability_at(catalog, link, existing);
}

/* A hazard is -log R: hazards of independent parts add.
 * That of R = 0 is finite, so that differences and ratios of hazards are always numbers. */
#define DISCONNECTED 1e9

static inline double hazard_of(Chance chance)
{
    if (chance.down < 0.5)
        return -portable_log1p(-chance.down);
    return chance.up > 0 ? -portable_log(chance.up) : DISCONNECTED;
}

static inline Chance chance_of_hazard(double hazard)
{
    return (Chance){portable_exp(-hazard), -portable_expm1(-hazard)};
}

/* The part of every design's hazard that comes from the terminals' own failures. */
double terminal_hazard(const Catalog *catalog);

/* The most reliable level, and of equals the cheapest. */
int best_level(const Catalog *catalog, int32_t link);

double design_cost(const Catalog *catalog, const uint8_t *levels);

/* Of the catalog's `whole` or `by_site`: these candidates at their levels, and then any feeds. */
Status graph_of_links(Workspace *space, const Catalog *catalog, const Graph *full,
                      const int32_t *links, int32_t count, const uint8_t *levels, Graph *graph);

/* Likewise of every candidate at its most reliable level, less those that never work. */
Status best_graph(Workspace *space, const Catalog *catalog, const Graph *full, Graph *graph);

/* Likewise of the built links in candidate order, so that a design always gives the same digits. */
Status design_graph(Workspace *space, const Catalog *catalog, const Graph *full,
                    const uint8_t *levels, Graph *graph);

#endif
