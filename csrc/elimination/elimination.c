#include "elimination/elimination.h"

#include <math.h>

#include "elimination/backward.h"

Status prepare_elimination(Workspace *space, const Graph *graph, bool for_slopes,
                           double work_ceiling, Elimination *elimination)
{
    Mark mark = space->top;
    Status status = make_circuit(space, graph, ANY_TERMINAL, &elimination->circuit);
    if (status == STATUS_OK)
        status = schedule_exactly(space, &elimination->circuit, for_slopes, work_ceiling,
                                  &elimination->schedule);
    if (status != STATUS_TOO_HARD)
        return status;
    release(space, mark);
    elimination->schedule.work = INFINITY;
    return STATUS_OK;
}

Status elimination_solve(Workspace *space, const Elimination *elimination, int64_t work_deadline,
                         Chance *result, double *slopes)
{
    if (elimination->schedule.work == INFINITY)
        return STATUS_TOO_HARD;
    Pass pass = {.schedule = &elimination->schedule,
                 .threshold = slopes ? 0 : EXACT_THRESHOLD,
                 .work_deadline = work_deadline,
                 .keeps_tables = slopes != NULL};
    TRY(run_forward(space, &pass));
    *result = both(elimination->circuit.factor, settled(pass.outcome));
    return slopes ? read_cause_slopes(space, &pass, false, slopes) : STATUS_OK;
}
