/* The frontier engine for narrow all-terminal plans, which is what good designs and most real
 * networks give. It keeps a mass for every partition, reached or not, and follows tables of moves.
 * With no hashing and no branches it is several times quicker than `frontier_solve`. */
#ifndef NETOPT_NARROW_H
#define NETOPT_NARROW_H

#include "exact/plan.h"

#define NARROW_WIDTH 8

/* Of one operation. */
double narrow_work(int width);

/* The plan must have no relays, and a width of NARROW_WIDTH at most. */
Status narrow_solve(Workspace *space, const Plan *plan, Chance *result);

#endif
