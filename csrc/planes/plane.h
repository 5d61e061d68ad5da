/* What one tangent plane of the hazard proves.
 *
 * Assumes that every site is a terminal and that links fail independently. The hazard is then
 * convex in the strengths (docs/methods.md), so at every design
 *
 *     hazard >= height - sum(pull * strength).
 *
 * This file alone decides what is cut off. The plane may touch at any point: a poor one only
 * weakens the bound. */
#ifndef NETOPT_PLANE_H
#define NETOPT_PLANE_H

#include "base/heap.h"
#include "planes/box.h"

typedef struct {
    double height; /* less an allowance for rounding */
    double *pulls; /* by candidate */
} Plane;

/* What a better design must keep to. The hazard is that of its links alone. */
typedef struct {
    bool has_budget;
    double most_cost, most_hazard;
} Target;

static inline double objective_cap(Target target)
{
    return target.has_budget ? target.most_hazard : target.most_cost;
}

/* `strengths` is where the plane touches, and `hazard` the hazard there. */
Plane touching(const Box *box, const double *strengths, double hazard, double *pulls);

/* A bound on the cost, or with a budget on the hazard, of the box's designs that keep to the other
 * cap; infinite where none does. `exchange` gets the hazard that is worth a unit of cost in the
 * bound. `heap` needs room for every option. */
double bound_by_plane(const Box *box, Plane plane, Target target, Heap *heap, double *exchange);

/* Removes the options at the ends of each range that could not keep to the target. */
void narrow_by_plane(Box *box, Plane plane, Target target, double exchange);

#endif
