/* Bounds a box by the best plane that can be found for it.
 *
 * Only the links in play are in the diagram, which keeps it narrow. The others have no strength,
 * and come into play when their pull is worth their price. */
#ifndef NETOPT_RELAX_H
#define NETOPT_RELAX_H

#include "planes/diagram.h"
#include "planes/plane.h"

typedef struct {
    Workspace *space;
    Box box;
    Target target;
    int most_steps;     /* of Newton's method, for each set of links in play */
    int64_t most_moves; /* in a diagram */

    /* The point, which is only a start on entry. */
    double *strengths;
    uint8_t *in_play;
    double exchange; /* 0 for no idea */
    double hazard;

    double *pulls;
    Heap heap;
    /* The diagram lies above `bare` in the workspace. */
    Mark bare;
    Diagram diagram;
    int32_t *recorded, recorded_count; /* its links */
    int32_t *place;                    /* of each candidate among those, or -1 */
    double *own_strengths, *own_pulls; /* by its links */
} Relaxer;

/* The caller takes nothing more from the workspace that it means to keep. */
Status open_relaxer(Workspace *space, const Domain *domain, double most_strength, Relaxer *relaxer);

/* Raises `bound`, and narrows the box. A bound past the target's cap closes the box. The bound
 * holds however the call ends. STATUS_TOO_HARD where the diagram would be too large. */
Status relax(Relaxer *relaxer, double *bound);

#endif
