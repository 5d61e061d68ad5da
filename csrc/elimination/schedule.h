/* Chooses the tree of joins. */
#ifndef NETOPT_SCHEDULE_H
#define NETOPT_SCHEDULE_H

#include "elimination/steps.h"

/* Of several orders by least fill, the one that looks cheapest for an exact answer. The search
 * spends a fraction of the work that it expects, or of `work_ceiling` if that is less. */
Status schedule_exactly(Workspace *space, const Circuit *circuit, bool is_retraced,
                        double work_ceiling, Schedule *schedule);

/* For bounds, whose cost cannot be foreseen: the caller tries each of these ways, from 0 up. */
#define WAYS_TO_BOUND 3
Status schedule_for_bounds(Workspace *space, const Circuit *circuit, int way, Schedule *schedule);

#endif
