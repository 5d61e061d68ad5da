/* Random changes to a draft. Each leaves its changes pending, and may change nothing. */
#ifndef NETOPT_MOVES_H
#define NETOPT_MOVES_H

#include "search/moves/routes.h"

typedef struct {
    Draft *draft;
    Random *random;
    int recent_level; /* new links tend to take the level of the last that was dropped */
    bool by_paths;    /* whether this move builds and drops whole paths through relays */
    double fragility; /* how often a rerouting has lately found the design in pieces */
    Router router;
} Mover;

Status open_mover(Workspace *space, Draft *draft, Random *random, Mover *mover);

/* Builds and drops links, starting at one site. */
void propose_rewiring(Mover *mover, int32_t site);
/* Builds a link or a path from one site. */
void propose_addition(Mover *mover, int32_t site);
/* Gives a built link another level, and sometimes a second link too. */
void propose_levels(Mover *mover, int32_t link);

/* A useful level, or the present one where the link has none. */
int random_level(Mover *mover, int32_t link);

#endif
