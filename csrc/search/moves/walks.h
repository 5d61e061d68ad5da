/* Moves that walk along a design, dropping and building one link or path after the other. Each
 * returns whether it could be finished. */
#ifndef NETOPT_WALKS_H
#define NETOPT_WALKS_H

#include "search/moves/mover.h"

/* `steps` is spelt as in walks.c. */
bool walk(Mover *mover, const char *steps, int32_t first);
bool walk_at_random(Mover *mover, int32_t first);
/* Takes a relay out, or hands some of a site's links to an unused one nearby. */
bool move_relay(Mover *mover, int32_t site);

#endif
