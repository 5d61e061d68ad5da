/* Joins tables one by one to a single growing region.
 *
 * A node enters when it is most firmly tied to the region. The scope may be wide, but its nodes
 * are then seldom apart, so that few states are heavy. That suits bounds on meshes. */
#ifndef NETOPT_SWEEP_H
#define NETOPT_SWEEP_H

#include "elimination/steps.h"

/* Joins all of `tables` to `*region`. Among equals the node met first enters, which keeps the
 * region round; `in_rows`, the one met last. */
Status add_sweep(Workspace *space, Schedule *schedule, const int32_t *tables, int32_t count,
                 bool in_rows, int32_t *region);

#endif
