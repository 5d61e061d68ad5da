/* What all moves share: their terms, their tools, and the steps that they are made of. */
#ifndef NETOPT_MOVER_H
#define NETOPT_MOVER_H

#include "search/moves/routes.h"
#include "search/state/outline.h"
#include "search/state/pieces.h"

typedef struct {
    Draft *draft;
    Random *random;

    /* The terms, which the caller keeps up to date. They only spare hopeless moves. */
    double most_cost;    /* a move may give up once the draft costs more */
    double hazard_price; /* of a unit of the measure's hazard */
    double *allowance;   /* by site: the exposure that its promises leave room for */
    bool keeps_ports;    /* no move may add to the links that are too many */

    int32_t excess_ports; /* before this move */
    int recent_level;     /* new links tend to take the level of the last that was dropped */
    bool by_paths;        /* whether this move builds and drops whole paths through relays */
    double fragility;     /* how often a rerouting has lately found the design in pieces */
    Router router;
    Outline outline;
    Pieces pieces;
} Mover;

Status open_mover(Workspace *space, Draft *draft, Random *random, Mover *mover);

/* Since this was last called. */
static inline int64_t take_work(Mover *mover)
{
    int64_t work = mover->router.work + mover->outline.work + mover->pieces.work;
    mover->router.work = mover->outline.work = mover->pieces.work = 0;
    return work;
}

static inline double money_left(const Mover *mover)
{
    return mover->most_cost - mover->draft->cost;
}

/* A useful level, or the present one where the link has none. */
int random_level(Mover *mover, int32_t link);
/* Mostly one of the cheapest, but any candidate at all now and then; NULL for none. */
const Arc *random_candidate(Mover *mover, int32_t site);
/* The draft must have a link. */
int32_t random_site_in_use(Mover *mover);

void build_link(Mover *mover, int32_t link);
/* The router's last path, which ends there. Returns `end`, which may be -1 for none. */
int32_t build_path(Mover *mover, int32_t end);

#endif
