#include "exact/exact.h"

#include "exact/independent.h"
#include "exact/risks.h"

Status exact_solve(Workspace *space, const Graph *graph, ExactJob *job, Chance *result,
                   double *slopes)
{
    if (!has_risks(graph))
        return solve_independent(space, graph, job, result, slopes);
    job->engines_used = 0;
    Mark mark = space->top;
    Status status = solve_with_risks(space, graph, job, result, slopes);
    release(space, mark);
    if (status == STATUS_OK)
        *result = settled(*result);
    return status;
}
