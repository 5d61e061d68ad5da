/* Goes through the pairs of a join again, after a forward pass that kept its tables. */
#ifndef NETOPT_RETRACE_H
#define NETOPT_RETRACE_H

#include "elimination/forward.h"
#include "elimination/join.h"

typedef struct {
    Join join;
    int32_t outer_step, inner_step;
    Table table; /* the join's own */
    Index index;
    Merger merger;
} Retrace;

static inline Status begin_retrace(Workspace *space, const Pass *pass, int32_t at, Retrace *retrace)
{
    const Step *step = &pass->schedule->steps[at];
    TRY(begin_join(space, pass->schedule, step, table_of(space, pass, step->left),
                   table_of(space, pass, step->right), &retrace->join));
    retrace->inner_step = retrace->join.inner_is_left ? step->left : step->right;
    retrace->outer_step = retrace->join.inner_is_left ? step->right : step->left;
    retrace->table = table_of(space, pass, at);
    memset(&retrace->merger.result, 0, retrace->table.stride);
    return build_index(space, &retrace->table, retrace->table.count + 1, &retrace->index);
}

/* The row of the state that a pair gave, plus one; 0 where that was not kept. The merger must have
 * begun with this outer state. */
static ALWAYS_INLINE uint32_t retraced_row(Retrace *retrace, const State *outer, const State *inner)
{
    if (!merge(&retrace->join, outer, inner, &retrace->merger))
        return 0;
    return *place_for(&retrace->index, &retrace->table, &retrace->merger.result);
}

static inline int64_t work_of_partners(const Join *join, Partners partners)
{
    return 5 +
           work_of_pair(join->outer_width + join->inner_width) * (partners.end - partners.first);
}

#endif
