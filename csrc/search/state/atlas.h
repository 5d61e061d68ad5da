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
    int32_t *roots, root_count; /* the sources; without those, one terminal */
    int32_t *candidates_before; /* by site: the sum of the degrees so far, useful or not */
    /* The promising candidates of each site, cheapest first. They hold three disjoint spanning
     * forests, so that clusters far from each other can be joined more than once. */
    Adjacency near;
    int32_t *between;       /* sites x sites: a useful candidate, or -1 */
    int32_t *next_parallel; /* another useful candidate with the same ends, or -1 */
    uint8_t *best;          /* the most reliable useful level; 0 for a useless candidate */
    double *least_price;    /* of a useful level */
    double typical_price;   /* of a near candidate, leaving out dear ones; positive */
    bool has_relays, has_choice_of_level;

    /* A terminal's own failure cannot be helped by links, so the search leaves it out. */
    Chance *relay_chances;
    double terminal_hazard;
    double most_hazard;       /* of the links and relays, to meet the floor */
    double *most_site_hazard; /* by site; NULL where none has a floor */
} Atlas;

/* The mean of the prices that are neither zero nor dear beside their median; 0 if all are zero. It
 * sorts them. */
double usual_price(double *prices, int32_t count);

/* A site that stays in a design even without links. */
static inline bool is_anchor(const Catalog *catalog, int32_t site)
{
    return must_reach(catalog, site) || is_source(catalog, site);
}

static inline bool is_useful(const Atlas *atlas, int32_t link, int level)
{
    const Catalog *catalog = atlas->catalog;
    return level <= catalog->links[link].top_level && reliability_at(catalog, link, level) > 0 &&
           is_allowed(catalog, link, level) && price_at(catalog, link, level) <= atlas->most_price;
}

Status build_atlas(Workspace *space, const Catalog *catalog, double most_price, Atlas *atlas);

#endif
