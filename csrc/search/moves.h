/* Random changes to a draft. Each leaves its changes pending, and may change nothing. */
#ifndef NETOPT_MOVES_H
#define NETOPT_MOVES_H

#include "base/heap.h"
#include "base/random.h"
#include "search/draft.h"

typedef struct {
    Draft *draft;
    Random *random;
    int recent_level; /* new links tend to take the level of the last that was dropped */
    bool by_paths;    /* whether this move builds and drops whole paths through relays */
    int64_t work;     /* of path searches, since the caller last cleared it */
    double *distance; /* scratch for those */
    int32_t *arrival;
    Heap heap;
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

/* In paths.c. Builds a cheap path from `from` through unused relays: to `to`, or where that is -1
 * to some site of the design nearby. Returns where it ends, or -1. */
int32_t build_path(Mover *mover, int32_t from, int32_t to);
void build_link(Mover *mover, int32_t link);

static inline bool is_in_use(const Draft *draft, int32_t site)
{
    return draft->degree[site] > 0 || must_reach(draft->catalog, site);
}

#endif
