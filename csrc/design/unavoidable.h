/* What no design can improve on. */
#ifndef NETOPT_UNAVOIDABLE_H
#define NETOPT_UNAVOIDABLE_H

#include "design/catalog.h"

/* Lower bounds on the chance of being down with everything built, from the failures that cut off
 * all by themselves. The sites' own need sources, and are exact where that takes `work_limit` at
 * most and pairs of failures could matter to a floor. */
Status find_unavoidable(Workspace *space, const Catalog *catalog, int64_t work_limit,
                        double *site_downs, double *whole_down);

#endif
