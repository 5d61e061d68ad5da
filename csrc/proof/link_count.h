/* How many links it takes to join all nodes reliably enough. */
#ifndef NETOPT_LINK_COUNT_H
#define NETOPT_LINK_COUNT_H

#include <stdint.h>

/* No graph on `nodes` nodes with fewer links than this, none more reliable than `up`, has an
 * all-terminal hazard of `most_hazard` or less. */
int32_t least_links(int32_t nodes, double up, double most_hazard);

#endif
