/* A quick way through a join of two large tables that share most of their nodes.
 *
 * An inner state is split in two: its ties between shared nodes, and the rest, its remnant. Ties
 * turn an outer state into another state of the outer scope. Once all of those are numbered, a tie
 * is one look-up, and inner states with one remnant need be merged with each of them only once. */
#ifndef NETOPT_CLOSURE_H
#define NETOPT_CLOSURE_H

#include "elimination/join.h"

typedef struct {
    State remnant;
    uint8_t ties[MOST_TIED_NODES]; /* for each shared node, the first that is in its group */
} SplitState;

typedef struct {
    const Join *join;
    Table states; /* the outer table's, in its order, and then all that ties make of them */
    uint32_t room;
    uint32_t *tied;      /* by tie and state, `room` to a tie: the state that it becomes */
    uint32_t *path;      /* by number of ties applied and outer state: likewise */
    double *sums;        /* by state, for one remnant */
    double *weights;     /* by outer state */
    SplitState *inner;   /* by remnant, and then by ties */
    uint32_t next_inner; /* the first whose remnant has not been summed */
} Closure;

/* STATUS_TOO_HARD where this way would not pay. No switch may be shared. It uses BUFFER_INDEX, but
 * only until it returns. */
Status begin_closure(Workspace *space, const Join *join, int64_t work_deadline, Closure *closure);

/* Fills `sums` for the next remnant, which is NULL after the last. */
Status sum_next_remnant(Workspace *space, Closure *closure, const State **remnant);

#endif
