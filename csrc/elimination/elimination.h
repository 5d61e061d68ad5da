/* The exact engine whose cost follows a graph's treewidth. It takes any graph, with its risks. */
#ifndef NETOPT_ELIMINATION_H
#define NETOPT_ELIMINATION_H

#include "elimination/schedule.h"

typedef struct {
    Circuit circuit;
    Schedule schedule; /* its work is infinite where the graph is too wide */
} Elimination;

Status prepare_elimination(Workspace *space, const Graph *graph, bool for_slopes,
                           double work_ceiling, Elimination *elimination);

/* Gives up before a join that would pass `work_deadline`. `slopes`, if not NULL, gets dR/dp for
 * each link but loops. */
Status elimination_solve(Workspace *space, const Elimination *elimination, int64_t work_deadline,
                         Chance *result, double *slopes);

#endif
