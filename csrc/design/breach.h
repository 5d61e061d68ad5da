/* How far a design is from what the goal asks beyond its floor and its budget.
 *
 * The breach is 0 just when all of that is met. It adds up, over the sites that miss their own
 * floors, the logarithm of the factor by which they do, and a fixed amount for each single point of
 * failure and for each link too many at a site. */
#ifndef NETOPT_BREACH_H
#define NETOPT_BREACH_H

#include "design/catalog.h"

/* About what it costs in links to mend one, beside a site that is a factor e short. */
#define BREACH_OF_SINGLE_FAILURE 2.0
#define BREACH_OF_PORT 3.0
/* A floor of 1 allows no hazard at all, and the logarithm must still be a number. */
#define TINY_HAZARD 1e-200

static inline double site_breach(double hazard, double most_hazard)
{
    return hazard > most_hazard ? log((hazard + TINY_HAZARD) / (most_hazard + TINY_HAZARD)) : 0;
}

/* Of the promises to sites. The two differ where the sites' figures could only be bounded. */
typedef struct {
    double least, most;
} Breach;

/* `by_site` is a design's part of the catalog's graph of that name. Past `work_limit` the sites are
 * bounded. If not NULL, `hazards` gets an upper bound for each site, where any has a floor. */
Status find_breach(Workspace *space, const Catalog *catalog, const Graph *by_site,
                   int64_t work_limit, Breach *breach, double *hazards);

/* What is never up is down throughout. A design that is apart even so counts as one more. */
typedef struct {
    int32_t count;
    int32_t cause, site; /* the first: its cause, or -1 if it is apart; and a terminal cut off */
} SingleFailures;

Status count_single_failures(Workspace *space, const Catalog *catalog, const Graph *by_site,
                             SingleFailures *found);

/* From plain samples, for a design whose bounds leave it open. */
Status estimate_breach(Workspace *space, const Catalog *catalog, const Graph *by_site,
                       int64_t samples, uint64_t seed, double *breach);

Status find_port_breach(Workspace *space, const Catalog *catalog, const Graph *graph,
                        double *breach);

#endif
