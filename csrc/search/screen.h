/* What the cut model's slopes tell of pending changes, before the model is built anew. */
#ifndef NETOPT_SCREEN_H
#define NETOPT_SCREEN_H

#include "search/walker.h"

/* A hopeful guess at the modelled hazard, in time that hardly grows with the design. */
double least_modelled(const Walker *walker);

/* Makes the one change of level near the pending changes that gains most, if any does. */
bool relevel(Walker *walker, const CutModel *model, double modelled);

#endif
