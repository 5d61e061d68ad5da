/* Sweeps a line across a plane drawing, a node at a time. The links that the line crosses then
 * belong to a row of slots, and only slots that are side by side are ever joined. */
#ifndef NETOPT_PLANAR_SWEEP_H
#define NETOPT_PLANAR_SWEEP_H

#include "exact/planar/brackets.h"

typedef enum { PAIR_POINTS, WIDEN, NARROW } StrokeKind;

/* One call of the functions in brackets.h. */
typedef struct {
    uint8_t kind, point;
    uint8_t width; /* before it */
    Chance effect;
} Stroke;

typedef struct {
    Stroke *strokes;
    int32_t count;
    int width;
    double work; /* infinite where there is no sweep yet */
} PlaneSweep;

double stroke_work(Stroke stroke);

/* Each replaces `best` where it finds a quicker one. `next` is an embedding. The one keeps as
 * closely as it can to an order of the nodes, and the other spreads out from a far end. */
Status sweep_in_order(Workspace *space, const Graph *graph, const int32_t *next,
                      const int32_t *order, PlaneSweep *best);
Status sweep_outwards(Workspace *space, const Graph *graph, const Adjacency *adjacency,
                      const int32_t *next, PlaneSweep *best);

#endif
