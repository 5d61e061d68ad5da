/* How far a design is from what the goal asks beyond its floor and its budget.
 *
 * The breach is 0 just when all of that is met. It adds up, over the sites that miss their own
 * floors, the logarithm of the factor by which they do; likewise for the figure that is not the
 * measure; and a fixed amount for each single point of failure and each link too many at a site. */
#ifndef NETOPT_BREACH_H
#define NETOPT_BREACH_H

#include "base/elementary.h"
#include "design/catalog.h"

/* About what it costs in links to mend one, beside a site that is a factor e short. */
#define BREACH_OF_SINGLE_FAILURE 2.0
#define BREACH_OF_PORT 3.0
#define BREACH_OF_OTHER 4.0 /* times the logarithm: that floor is for all sites together */
/* A floor of 1 allows no hazard at all, and the logarithm must still be a number. */
#define TINY_HAZARD 1e-200

static inline double site_breach(double hazard, double most_hazard)
{
    return hazard > most_hazard ? portable_log((hazard + TINY_HAZARD) / (most_hazard + TINY_HAZARD))
                                : 0;
}

/* By the same logarithm, but never 0 for a chance that misses. */
double breach_of(Chance floor, Chance chance);

static inline double other_breach(const Catalog *catalog, Chance other)
{
    return BREACH_OF_OTHER * breach_of(catalog->goal.other_floor, other);
}

/* What the sites' own figures tell: all but the ports and a floor for the whole. The two sides
 * differ where those figures could only be bounded. */
typedef struct {
    double least, most;
    Chance best_mean, worst_mean;
} Breach;

static inline bool is_mean_exact(const Breach *breach)
{
    return breach->best_mean.down == breach->worst_mean.down &&
           breach->best_mean.up == breach->worst_mean.up;
}

/* `by_site` is a design's part of the catalog's graph of that name. Past `work_limit` the sites are
 * bounded. If not NULL, `hazards` gets an upper bound for each site but the relays, where the goal
 * weighs sites. */
Status find_breach(Workspace *space, const Catalog *catalog, const Graph *by_site,
                   int64_t work_limit, Breach *breach, double *hazards);

/* From plain samples, for a design whose bounds leave it open. */
Status estimate_breach(Workspace *space, const Catalog *catalog, const Graph *by_site,
                       int64_t samples, uint64_t seed, Breach *breach);

Status find_port_breach(Workspace *space, const Catalog *catalog, const Graph *graph,
                        double *breach);

#endif
