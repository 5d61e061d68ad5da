/* Branch and bound: a depth-first search for a design better than a given one. */
#ifndef NETOPT_BRANCH_H
#define NETOPT_BRANCH_H

#include "proof/best.h"

typedef struct {
    Best best; /* in and out */

    /* Out. They are valid however the call ends. */
    double lower_bound; /* on the objective of any design that meets the goal */
    bool finished;      /* the design is optimal or, if there is none, the goal cannot be met */
    int64_t nodes;
} Proof;

/* Searches the designs whose objective is at most `threshold`, which may be infinite. Returns
 * STATUS_TOO_HARD after `most_nodes`, or on meeting a design that it cannot evaluate exactly. */
Status prove_up_to(Workspace *space, const Catalog *catalog, double threshold, int64_t most_nodes,
                   Proof *proof);

#endif
