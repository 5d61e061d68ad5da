/* The ways in which a walker moves. Each records the best design that it passes. */
#ifndef NETOPT_STEPS_H
#define NETOPT_STEPS_H

#include "search/score.h"

/* greedy.c */

/* Joins the terminals with cheap links, chosen with some noise. The walker needs a refresh after.
 */
Status connect_terminals(Walker *walker);
/* Takes the best value of a few random additions and upgrades, again and again, until the floor is
 * met or the budget spent. */
Status reinforce(Walker *walker);
/* Drops and downgrades links, in random order, while the floor holds. */
Status trim(Walker *walker);

/* anneal.c */

typedef struct {
    double first_heat, last_heat; /* as shares of the price of a link */
    int64_t work;
    int32_t region_size; /* rewiring starts from this many neighbouring sites */
} Annealing;

Status anneal(Walker *walker, Annealing plan);

/* fit_levels.c */

/* Looks for levels with which the present wiring beats the best design. */
Status fit_levels(Walker *walker);

/* crossover.c */

/* Splits the difference from another design into connected parts, and takes over each part that
 * improves the score. */
Status cross_with(Walker *walker, const uint8_t *mate);

#endif
