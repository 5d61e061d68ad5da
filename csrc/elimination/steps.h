/* A schedule: the binary tree in which the parts' tables are joined, two at a time.
 *
 * A step's scope is the variables that it shares with the parts outside it, and the root if it has
 * met that. So a variable is eliminated by the join that brings the last of its parts together. */
#ifndef NETOPT_STEPS_OF_ELIMINATION_H
#define NETOPT_STEPS_OF_ELIMINATION_H

#include "elimination/circuit.h"

#define MOST_NODES 123   /* in a scope; with this many a state is a whole number of words */
#define MOST_SWITCHES 64 /* in the two scopes of a join */
#define NO_STEP (-1)

typedef struct {
    int32_t variable;
    int32_t parts; /* how many of its parts lie under the step */
} Member;

typedef struct {
    int32_t left, right; /* NO_STEP for a leaf */
    const Part *part;    /* of a leaf; NULL for the one leaf that is empty */
    Member *scope;       /* in rising order, and so nodes first */
    int32_t width, size; /* the scope's nodes, and all of it */
    double states;       /* estimated, where none is left out */
} Step;

typedef struct {
    const Circuit *circuit;
    int32_t root;
    bool is_retraced; /* whether the estimates are for a pass that can be followed back down */
    Step *steps;      /* the first are the parts' leaves, in the parts' order */
    int32_t count;
    double work;         /* estimated */
    int32_t *part_count; /* by variable */

    /* These two are set by `finish_schedule`. */
    int32_t *order; /* each step comes straight after its right child, and the whole tree last */
    uint8_t *slot;  /* by variable: a switch's bit, which no other has in any join that it is in */
} Schedule;

/* Makes the leaves. `root` is the node that the needy ones must reach. */
Status begin_schedule(Workspace *space, const Circuit *circuit, int32_t root, Schedule *schedule);

/* Replaces `*into` with a step that joins it and `other`; it may be NO_STEP at first. */
Status add_join(Workspace *space, Schedule *schedule, int32_t *into, int32_t other);

/* The estimated work of joining these steps, in this order or its reverse. */
double work_of_joining(const Schedule *schedule, const int32_t *steps, int32_t count,
                       bool in_reverse);

/* `last` must hold every part. */
Status finish_schedule(Workspace *space, Schedule *schedule, int32_t last);

static inline int64_t work_of_pair(int32_t nodes_of_both)
{
    return 25 + 2 * nodes_of_both;
}

/* The work of a join by closure.h, which cannot be retraced by a pass back down. */
#define MOST_TIED_NODES 16
#define WORK_OF_TIE 40
#define WORK_OF_TIED_PAIR 3

static inline bool closure_may_pay(double inner_states, int32_t inner_width, int32_t shared_nodes)
{
    return inner_states >= 40 && shared_nodes >= 3 && shared_nodes <= MOST_TIED_NODES &&
           inner_width <= 2 * shared_nodes;
}

#endif
