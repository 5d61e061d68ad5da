/* Single points of failure, all at once. */
#ifndef NETOPT_SINGLE_H
#define NETOPT_SINGLE_H

#include "base/causes.h"

/* Marks, by cause, those that can strike and would then part the terminals all alone. Terminals
 * are taken not to fail. Where they are apart already, `connected` is false and nothing
 * is marked. */
Status find_single_failures(Workspace *space, const Graph *graph, uint8_t *is_single,
                            bool *connected);

#endif
