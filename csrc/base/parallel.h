/* Runs numbered tasks on threads that last for one call. With no pool there is no state for `fork`
 * to break, and callers on different threads share nothing. */
#ifndef NETOPT_PARALLEL_H
#define NETOPT_PARALLEL_H

#include "base/workspace.h"

/* What a task takes from its workspace is released when it returns. */
typedef Status (*Task)(void *context, Workspace *space, int64_t index);

/* Hands out no more tasks after the first that fails, and returns the gravest status. */
Status run_tasks(Control *control, Task task, void *context, int64_t count);

#endif
