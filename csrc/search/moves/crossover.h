/* Splits the difference from another design into connected parts, and takes over each part that
 * improves the score. */
#ifndef NETOPT_CROSSOVER_H
#define NETOPT_CROSSOVER_H

#include "search/walker.h"

Status cross_with(Walker *walker, const uint8_t *mate);

#endif
