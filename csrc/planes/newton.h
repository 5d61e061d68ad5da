/* One step of Newton's method towards the best point of a box. No proof rests on it: it only
 * chooses where the next plane touches. */
#ifndef NETOPT_NEWTON_H
#define NETOPT_NEWTON_H

#include "planes/plane.h"

/* The hazard as a quadratic in the strengths of the links that may move. */
typedef struct {
    int32_t count;
    int32_t *links;
    double *curvature; /* a square of `count` rows */
    double *pulls;
    double *strengths; /* in: now; out: after the step */
    double hazard, cost;
} Quadratic;

/* Minimises hazard + exchange * cost, and moves `exchange` so that the step ends at the floor or
 * the budget. */
Status newton_step(Workspace *space, const Box *box, Target target, Quadratic *model,
                   double *exchange);

#endif
