/* A pass from the whole tree down to the leaves, which gives each state the chance of an outcome,
 * given that state. It needs a forward pass that kept its tables. What that left out counts as
 * neither outcome. */
#ifndef NETOPT_BACKWARD_H
#define NETOPT_BACKWARD_H

#include "elimination/trend.h"

/* dR/dp for each of the graph's links but loops and, `of_switches`, for the causes after them that
 * are switches and can be up. Where the pass lost weight, a slope is off by lost / min(p, 1 - p) at
 * most. */
Status read_cause_slopes(Workspace *space, const Pass *pass, bool of_switches, double *slopes);

/* For each of the circuit's nodes, the chance that it reaches the root or, if not `served`, that
 * it does not. Each is short by the lost weight at most. With `trends`, which may be
 * NULL, it also gives those of the chances. */
Status read_sites(Workspace *space, const Pass *pass, const Trends *trends, bool served,
                  double *chances, double *chance_trends);

#endif
