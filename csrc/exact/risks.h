/* Exact reliability with shared risks: as failing relays where each lies at one site; otherwise by
 * elimination, or case by case where they are few and the graph suits another engine better. */
#ifndef NETOPT_RISKS_H
#define NETOPT_RISKS_H

#include "exact/job.h"

bool has_risks(const Graph *graph);

/* As `exact_solve`, but it sets nothing aside. */
Status solve_with_risks(Workspace *space, const Graph *graph, ExactJob *job, Chance *result,
                        double *slopes);

#endif
