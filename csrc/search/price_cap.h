/* Keeps options that are far too dear, such as links priced as "forbidden", out of the search. */
#ifndef NETOPT_PRICE_CAP_H
#define NETOPT_PRICE_CAP_H

#include "search/state/atlas.h"

/* The atlas without the options that cost more than the budget, or than a whole feasible design. */
Status build_useful_atlas(Workspace *space, const Catalog *catalog, Atlas *atlas);

#endif
