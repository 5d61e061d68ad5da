/* The links, sites and risks that alone cut a terminal off. */
#ifndef NETOPT_SINGLE_FAILURES_H
#define NETOPT_SINGLE_FAILURES_H

#include "design/catalog.h"

/* What is never up is down throughout. A design that is apart even so counts as one more. */
typedef struct {
    int32_t count;
    int32_t cause, site; /* the first: its cause, or -1 if it is apart; and a terminal cut off */
} SingleFailures;

Status count_single_failures(Workspace *space, const Catalog *catalog, const Graph *by_site,
                             SingleFailures *found);

#endif
