/* Exact reliability with shared risks: by elimination, or where risks are few and the graph suits
 * another engine better, case by case. */
#ifndef NETOPT_RISKS_H
#define NETOPT_RISKS_H

#include "exact/exact.h"

bool has_risks(const Graph *graph);

/* As `exact_solve`, but it sets nothing aside. */
Status solve_with_risks(Workspace *space, const Graph *graph, ExactJob *job, Chance *result,
                        double *slopes);

#endif
