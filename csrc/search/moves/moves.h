/* Random changes to a draft. Each leaves its changes pending, and may change nothing. */
#ifndef NETOPT_MOVES_H
#define NETOPT_MOVES_H

#include "search/moves/mover.h"

/* Builds and drops links, starting at one site. */
void propose_rewiring(Mover *mover, int32_t site);
/* Builds a link or a path from one site. */
void propose_addition(Mover *mover, int32_t site);
/* Gives a built link another level, and sometimes a second link too. */
void propose_levels(Mover *mover, int32_t link);

#endif
