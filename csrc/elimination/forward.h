/* Makes every step's table, from the leaves up. */
#ifndef NETOPT_FORWARD_H
#define NETOPT_FORWARD_H

#include "elimination/table.h"

/* At this threshold nothing is left out but what underflows. Derivatives need 0, since they depend
 * on states that have no weight. */
#define EXACT_THRESHOLD DBL_MIN
#define WEIGHT_CLASSES 1024

typedef struct {
    size_t offset; /* in BUFFER_TAPE */
    uint32_t count;
    double threshold; /* at which it was made */
} Shelf;

typedef struct {
    const Schedule *schedule;
    double threshold; /* states, and pairs of them, that weigh less are left out */
    int64_t work_deadline;
    bool keeps_tables; /* for a pass back down */
    /* If not NULL, what is lost is also added up here, by the binary exponent of its heaviest
     * piece: from 0 for what underflows, to WEIGHT_CLASSES - 1 for 1. */
    double *lost_by_class;
    /* If not NULL, the pass writes here its work before each step of the order, and at the end. */
    int64_t *work_before;
    /* If above `threshold`, that of the earlier pass whose figures `work_before` holds. It takes
     * the place of `threshold` once the work that is left would only just do for the rest at it. */
    double fallback;

    /* The rest is set by the pass. Each of the two chances is short of the truth by `lost` at most,
     * and neither includes the circuit's factor. */
    Chance outcome;
    double lost;
    Shelf *shelves; /* by step */
} Pass;

Status run_forward(Workspace *space, Pass *pass);

/* A leaf's first state has its part working. If the part has a link, the second differs from that
 * in the link's coin alone. */
static inline Table table_of(const Workspace *space, const Pass *pass, int32_t step)
{
    Shelf shelf = pass->shelves[step];
    return (Table){space->buffers[BUFFER_TAPE].bytes + shelf.offset, shelf.count,
                   stride_for(pass->schedule->steps[step].width)};
}

#endif
