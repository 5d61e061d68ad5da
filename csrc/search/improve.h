/* Makes one child of the memetic search, or one restart of the greedy baseline. */
#ifndef NETOPT_IMPROVE_H
#define NETOPT_IMPROVE_H

#include "design/assess.h"
#include "search/state/atlas.h"

typedef struct {
    uint8_t *levels;      /* in: the parent, which may be empty; out: the child */
    const uint8_t *mates; /* `mate_count` designs, one after the other */
    int32_t mate_count;
    uint64_t seed;
    int64_t work;        /* for annealing; 0 leaves the greedy design as it is */
    int64_t exact_limit; /* a design that takes more work than this is sampled */

    /* In, of the parent, with a weight of 0 where it is new; out, of the child. */
    double weight;
    Assessment assessment;

    double cost;    /* out */
    bool done;      /* out: the fields above describe a design. So it may be even after a stop. */
    int64_t trials; /* out: the changes that were judged */
} Child;

Status make_child(Workspace *space, const Atlas *atlas, Child *child);

#endif
