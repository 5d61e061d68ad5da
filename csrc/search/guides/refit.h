/* A rewiring is worth little until the levels round it have followed. Both functions add such
 * changes of level to the pending changes, which `reading` must be of. */
#ifndef NETOPT_REFIT_H
#define NETOPT_REFIT_H

#include "search/state/score.h"

/* Makes the one that gains most at the ends of the changes, if any does. It needs slopes. */
bool relevel_once(Guide *guide, Reading reading, Draft *draft, const Score *score, double hazard);

/* For floors of sites: up until no site is short, and then down wherever there is room. It updates
 * `modelled`, and returns the cost. Where that would plainly pass `most_cost` it gives up, and
 * returns a hopeful guess above it. */
double refit_levels(Guide *guide, Reading reading, Draft *draft, const Score *score,
                    double most_cost, Verdict *modelled);

#endif
