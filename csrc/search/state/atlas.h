/* What the local search looks up about the candidates. It is built once, and only read after. */
#ifndef NETOPT_ATLAS_H
#define NETOPT_ATLAS_H

#include "design/catalog.h"
#include "search/tuning.h"

typedef struct {
    const Catalog *catalog;
    /* An option is useful if it can work and costs no more than this. A candidate is useful if it
     * has such an option, and a relay if it has two such candidates. The search builds nothing
     * else. */
    double most_price;
    Adjacency all; /* the useful candidates */
    int32_t useful_sites, useful_relays, terminals;
    int32_t customers; /* the sites that have a weight */
    double total_weight;
    int32_t *roots, root_count; /* the sources; without those, one terminal */
    int32_t *candidates_before; /* by site: the sum of the degrees so far, useful or not */
    /* The promising candidates of each site, cheapest first. They hold three disjoint spanning
     * forests, so that clusters far from each other can be joined more than once. */
    Adjacency near;
    double *near_prices;    /* by arc of `near`: its least price */
    int32_t *between;       /* sites x sites, for `link_between`; NULL where few pairs are linked */
    int32_t *next_parallel; /* another useful candidate with the same ends, or -1 */
    uint8_t *is_bridge;     /* even with everything built, and the roots taken as one */
    uint8_t *is_pendant;    /* by site: in a tree of candidates that every design must have */
    uint8_t *best;          /* the most reliable useful level; 0 for a useless candidate */
    double *least_price;    /* of a useful level */
    double typical_price;   /* of a near candidate, leaving out dear ones; positive */
    bool has_relays, has_choice_of_level;
    bool has_optional_sites; /* customers that may be left unconnected */
    bool is_routed; /* like a road map: most sites are relays, and each has few candidates */

    /* A terminal's own failure cannot be helped by links, so the search leaves it out. */
    Chance *relay_chances;
    double terminal_hazard;
    double most_hazard; /* of the measure, to meet the floor */
    double most_other;  /* likewise of the other figure */

    /* The catalog is a window of a larger problem, which adds this much to the two figures. */
    bool is_window;
    double unseen_hazard, unseen_other;
    double *most_site_hazard; /* by site; NULL where none has a floor */
} Atlas;

/* The mean of the prices that are neither zero nor dear beside their median; 0 if all are zero. It
 * sorts them. */
double usual_price(double *prices, int32_t count);

/* For the whole, that of the links, relays and risks. For the mean, it is just the chance of being
 * down, which also adds up over the parts of a design. */
static inline double hazard_of_figure(const Atlas *atlas, Chance chance, bool is_mean)
{
    if (is_mean || chance.up == 0)
        return is_mean ? chance.down : DISCONNECTED;
    double hazard = hazard_of(chance) - atlas->terminal_hazard;
    return hazard > 0 ? hazard : 0;
}

static inline double hazard_of_measure(const Atlas *atlas, Chance chance)
{
    return hazard_of_figure(atlas, chance, atlas->catalog->goal.by_mean);
}

/* The hazard that the bridges on a site's way to a root may have. */
static inline double most_exposure(const Atlas *atlas, int32_t site)
{
    if (atlas->catalog->goal.no_single_failure && must_reach(atlas->catalog, site))
        return 0;
    return atlas->most_site_hazard ? atlas->most_site_hazard[site] : DISCONNECTED;
}

/* From the ban on single failures. */
static inline bool is_excused(const Atlas *atlas, int32_t link)
{
    return atlas->catalog->goal.excuses_bridges && link < atlas->catalog->link_count &&
           atlas->is_bridge[link];
}

/* A useful candidate, or -1. `next_parallel` leads to the others. */
static inline int32_t link_between(const Atlas *atlas, int32_t a, int32_t b)
{
    if (atlas->between)
        return atlas->between[(size_t)a * (size_t)atlas->catalog->node_count + (size_t)b];
    bool from_b = degree_of(&atlas->all, b) < degree_of(&atlas->all, a);
    FOR_ARCS(arc, &atlas->all, from_b ? b : a)
        if (arc->node == (from_b ? a : b))
            return arc->link;
    return -1;
}

static inline bool is_useful(const Atlas *atlas, int32_t link, int level)
{
    const Catalog *catalog = atlas->catalog;
    return level <= catalog->links[link].top_level && reliability_at(catalog, link, level) > 0 &&
           is_allowed(catalog, link, level) && price_at(catalog, link, level) <= atlas->most_price;
}

Status build_atlas(Workspace *space, const Catalog *catalog, double most_price, Atlas *atlas);

#endif
