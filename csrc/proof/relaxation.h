/* A lower bound on cost, by Lagrangian relaxation of what every feasible design must have:
 *
 *  - enough links at each terminal, and enough in all;
 *  - enough strength W at each terminal, which is cut off with probability exp(-W). No link touches
 *    more than two terminals, so by Finner's inequality those probabilities add up to at most twice
 *    the design's hazard.
 *
 * A site's own floor, its share of the mean, and the ban on single failures ask for links and
 * strength likewise.
 * Any multipliers that are not negative give a valid bound; subgradient steps only raise it. */
#ifndef NETOPT_RELAXATION_H
#define NETOPT_RELAXATION_H

#include "proof/best.h"

typedef struct {
    double links, strength;
} PerSite;

typedef struct {
    Domain *domain;
    int32_t sites;  /* entry `sites` of each array is the whole network's, for links only */
    PerSite *least; /* zero for a relay */
    PerSite *multipliers, *best_multipliers, *shortfall;
    double most_strength;            /* a link counts as no stronger than this */
    double most_isolation;           /* infinite without a floor for all terminals at once */
    double strength_unit;            /* brings strengths to the scale of link counts */
    int32_t *open_links, open_count; /* those with more than one option left */
    PerSite *settled;                /* what the other links give */
    double settled_cost;
} Relaxation;

/* For the designs within the domain that keep to the caps. */
Status open_relaxation(Workspace *space, Domain *domain, Caps caps, Relaxation *relaxation);

/* Returns a bound on the cost of the domain's feasible designs. While that is within `most_cost`,
 * it also removes the options that would take it past. */
Status bound_cost(Workspace *space, Relaxation *relaxation, double most_cost, int steps,
                  double *bound);

#endif
