/* Each site's chance of reaching a source in one design: exact, or else between certain bounds. */
#ifndef NETOPT_SITES_H
#define NETOPT_SITES_H

#include "design/catalog.h"

typedef struct {
    double *unserved, *served; /* by node; each is short by `lost` at most */
    double lost;
    bool has_served;
    int32_t *node_of; /* by site; -1 for a relay that has no figure */
} SiteChances;

/* Whether bounds that are this good will do, though they could be narrower. */
typedef bool (*IsEnough)(const Catalog *catalog, const SiteChances *chances);

/* `by_site` is a design's part of the catalog's graph of that name. Past `work_limit` the sites are
 * bounded, within as much work again. `is_enough` may be NULL. */
Status solve_sites(Workspace *space, const Catalog *catalog, const Graph *by_site,
                   int64_t work_limit, IsEnough is_enough, SiteChances *chances);

/* The worst or the best that it can be. A relay without a figure is taken to be served. */
Chance site_chance(const SiteChances *chances, int32_t site, bool at_worst);

/* The least that any site's floor allows, from either side; 1 where there is none. */
double tightest_floor(const Catalog *catalog);

#endif
