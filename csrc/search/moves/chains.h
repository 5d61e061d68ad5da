/* Sites with two links each form chains. Where the links of a chain are equally reliable, its order
 * does not change the hazard, and the cheapest is a travelling salesman's tour. */
#ifndef NETOPT_CHAINS_H
#define NETOPT_CHAINS_H

#include "search/walker.h"

/* Makes an empty draft a ring through all sites, if there is one that about meets the floor. The
 * walker needs a refresh after. */
Status build_ring(Walker *walker);

/* Spends a part of `*work`, by the share of the links that are in long chains, and takes it off. */
Status reorder_chains(Walker *walker, int64_t *work);

#endif
