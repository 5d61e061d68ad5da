/* Moves of whole paths: a few are dropped, the pieces are joined again by shortest paths, and ears
 * are added where they are needed or worth their price. Each returns whether it could
 * be finished. */
#ifndef NETOPT_REROUTE_H
#define NETOPT_REROUTE_H

#include "search/moves/mover.h"

bool reroute(Mover *mover, int32_t site);

/* Connects a customer that is left out, and perhaps some near it or, with `may_trade`, in place of
 * others. */
bool take_in(Mover *mover, int32_t site, bool may_trade);

#endif
