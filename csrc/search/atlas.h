/* What the local search looks up about the candidates. It is built once, and only read after. */
#ifndef NETOPT_ATLAS_H
#define NETOPT_ATLAS_H

#include "design/catalog.h"

typedef struct {
    const Catalog *catalog;
    Adjacency all;
    /* The promising candidates of each site, cheapest first. They hold three disjoint spanning
     * forests, so that clusters far from each other can be joined more than once. */
    Adjacency near;
    int32_t *between;       /* sites x sites: a useful candidate, or -1 */
    int32_t *next_parallel; /* another useful candidate with the same ends, or -1 */
    uint8_t *best;          /* the most reliable level; 0 for a candidate that can never work */
    double *least_price;    /* of a level that can work */
    double typical_price;   /* of a near candidate; positive */
    bool has_relays, has_choice_of_level;

    /* A terminal's own failure cannot be helped by links, so the search leaves it out. */
    Chance *relay_chances;
    double terminal_hazard;
    double most_hazard; /* of the links and relays, to meet the floor */
} Atlas;

Status build_atlas(Workspace *space, const Catalog *catalog, Atlas *atlas);

#endif
