/* The best design that a proof knows. The objective is its cost or, with a budget, its hazard. */
#ifndef NETOPT_BEST_H
#define NETOPT_BEST_H

#include "proof/domain.h"

/* A design is better only by more than this share, which is well above what rounding can do. */
#define LEAST_GAIN 1e-10

typedef struct {
    uint8_t *levels;
    bool has_design; /* one that meets the goal, by an exact value */
    double cost;
    Chance chance;
} Best;

/* What a design must keep to, for its objective to be `most` or less. */
typedef struct {
    double most_cost;
    Chance least_chance;
} Caps;

Caps caps_at(const Catalog *catalog, double most);

/* The objective that a design must reach to count as better. */
double objective_to_beat(const Domain *domain, const Best *best);

/* Judges a design as `evaluate` would, and makes it the best if it keeps to the caps. */
Status judge_design(Workspace *space, const Catalog *catalog, const uint8_t *levels, Caps caps,
                    Best *best);

#endif
