/* The frontier method's moves on one graph, recorded so that they can be replayed for any
 * strengths.
 *
 * A link of strength w fails with the chance exp(-w). The hazard is -log of the chance that all
 * nodes are joined. A replay needs no lookups, and is many times quicker than solving afresh. */
#ifndef NETOPT_DIAGRAM_H
#define NETOPT_DIAGRAM_H

#include "base/graph.h"

/* Several derivatives go through a replay side by side, where a compiler can use vectors. */
#define LANES 8

typedef struct {
    double at[LANES];
} Lanes;

typedef struct {
    uint32_t from, to;
} Move;

/* A link that works moves some states to others. A node that leaves moves all to a new list. */
typedef struct {
    int32_t link; /* -1 where a node leaves */
    int32_t node;
    uint8_t slot, other_slot;
    uint16_t live;      /* the slots in use */
    uint32_t count;     /* of moves */
    uint32_t states;    /* afterwards */
    uint32_t lost_from; /* from this move on, the node's group is cut off as it leaves */
    const Move *moves;
    const uint64_t *partitions; /* of the states that the moves start from */
    /* For each move, from the last replay: the chance of reaching its start; and for a link how
     * much likelier success is if it works, or for a node how likely success is after it
     * has left. */
    double *mass, *worth;
} DiagramStep;

typedef struct {
    DiagramStep *steps;
    int32_t step_count, node_count;
    int width;
    uint32_t most_states;
    int64_t move_count;
    double *now, *next; /* scratch, by state */
    Chance *chances;    /* by link, from the last replay */
    Chance outcome;
} Diagram;

static inline const DiagramStep *last_step(const Diagram *diagram)
{
    return &diagram->steps[diagram->step_count - 1];
}

/* The graph must be connected, and have no loops. Only its links' ends are read. STATUS_TOO_HARD
 * past `most_moves`. The diagram lives in the workspace. */
Status record_diagram(Workspace *space, const Graph *graph, int64_t most_moves, Diagram *diagram);

/* Infinite where the nodes are too seldom joined for the derivatives to have their digits. */
double replay_hazard(Workspace *space, Diagram *diagram, const double *strengths);

/* The rest need a finite hazard from the last replay, and each needs the one before it. */

/* The pull of each link: how fast the hazard falls as its strength rises. */
void replay_pulls(Workspace *space, Diagram *diagram, double *pulls);

/* The hazard's second derivatives, as a square of `count` rows. `place` has each link's row,
 * or -1. */
Status replay_curvature(Workspace *space, const Diagram *diagram, const double *pulls,
                        const int32_t *place, int32_t count, double *curvature);

/* The pull that a new link of no strength would have, for each pair of nodes, as a square. */
Status replay_pair_pulls(Workspace *space, const Diagram *diagram, double *pair_pulls);

#endif
