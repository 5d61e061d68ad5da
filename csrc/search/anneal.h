/* Simulated annealing. */
#ifndef NETOPT_ANNEAL_H
#define NETOPT_ANNEAL_H

#include "search/walker.h"

typedef struct {
    double first_heat, last_heat; /* as shares of the price of a link */
    int64_t work;
    int32_t region_size; /* rewiring starts from this many neighbouring sites */
} Annealing;

/* No one heat or weight suits every problem, so each run draws its own. */
double random_first_heat(Walker *walker);
double last_heat(const Walker *walker);
void draw_breach_weight(Walker *walker);

Status anneal(Walker *walker, Annealing plan);

#endif
