/* The frontier engine for planar graphs in which every node is a terminal. It needs no hashing,
 * and so takes a tenth of the time for each state. */
#ifndef NETOPT_PLANAR_H
#define NETOPT_PLANAR_H

#include "exact/planar/sweep.h"

/* The first half of the sweep is run forwards and the second backwards, which with `may_fork` can
 * be at the same time. */
Status planar_solve(Workspace *space, const PlaneSweep *sweep, bool may_fork, Chance *result);

#endif
