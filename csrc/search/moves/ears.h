/* An ear is a path that puts bridges on a cycle: the cheapest from a site to the rest of the
 * design, where what is built is free, but the site's own bridges carry a toll. */
#ifndef NETOPT_EARS_H
#define NETOPT_EARS_H

#include "search/moves/mover.h"

/* Adds up to so many, until no site's exposure is above its allowance. False where money
 * ran out. */
bool mend_exposures(Mover *mover, int32_t most_ears);

/* Adds one from each of these sites, where it is worth its price to the measure. */
void add_worthy_ears(Mover *mover, const int32_t *sites, int32_t count);

/* Adds up to one for each subtree behind a bridge, on one reading of the outline: where a site's
 * exposure is above its allowance, or else where one is worth its price and within the budget. */
Status add_ears_throughout(Workspace *space, Mover *mover, double budget);

/* Adds one from the site, whatever it is worth, if the site is behind a bridge. */
bool protect(Mover *mover, int32_t site);

#endif
