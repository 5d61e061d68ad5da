/* Splits the difference from another design into connected parts, and takes over each part that
 * improves the score. */
#ifndef NETOPT_CROSSOVER_H
#define NETOPT_CROSSOVER_H

#include "search/walker.h"

Status cross_with(Walker *walker, const uint8_t *mate);

/* Takes over all these changes if that helps, and otherwise tries a few of their parts. */
Status try_all_or_parts(Walker *walker, const Snapshot *differences);

#endif
