/* Cheap paths through unused relays. It only finds them: the caller builds. */
#ifndef NETOPT_ROUTES_H
#define NETOPT_ROUTES_H

#include "base/heap.h"
#include "base/random.h"
#include "search/state/draft.h"

typedef struct {
    const Draft *draft;
    Random *random;
    int64_t work; /* since the caller last cleared it */
    double *distance;
    int32_t *arrival; /* by site: the link by which the last path came; -1 where it began */
    int32_t *touched, touched_count; /* the sites whose distance is not infinite */
    int64_t *piece, pieces;          /* by site: the number of the last piece that held it */
    int32_t *members, member_count;  /* of the last piece */
    Heap heap;
} Router;

Status open_router(Workspace *space, const Draft *draft, Random *random, Router *router);

/* From a site to `to` or, where that is -1, to some site of the design nearby. Returns where the
 * path ends, or -1. `arrival` leads back from there. */
int32_t find_path(Router *router, int32_t from, int32_t to);

/* Lists the sites that the design joins to this one, all sources counting as joined. True if they
 * hold every terminal. */
bool find_piece(Router *router, int32_t site);

/* As `find_path`, from anywhere in the last piece to the nearest site of the design outside it. */
int32_t find_way_out(Router *router, double noise);

#endif
