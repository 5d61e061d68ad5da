/* Simulated annealing. */
#ifndef NETOPT_ANNEAL_H
#define NETOPT_ANNEAL_H

#include "search/walker.h"

typedef struct {
    double first_heat, last_heat; /* as shares of the price of a link */
    int64_t work;
    int32_t region_size; /* rewiring starts from this many neighbouring sites */
} Annealing;

Status anneal(Walker *walker, Annealing plan);

#endif
