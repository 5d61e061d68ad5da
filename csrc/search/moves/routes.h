/* Cheap paths over candidates that are not built. It only finds them: the caller builds. */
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
    uint8_t *is_shunned;             /* by candidate: its price counts `shunning` times */
    double shunning;
    double noise; /* each price varies by up to half of this share */
    double toll;  /* for each link */
    double most;  /* nothing at this distance or beyond is looked at */
    Heap heap;
    int32_t heap_room;
} Router;

Status open_router(Workspace *space, const Draft *draft, Random *random, Router *router);

/* Dijkstra's algorithm in steps. The caller offers the sites to start from, and then takes the
 * nearest site and steps from it, until it has what it wants. */
void begin_paths(Router *router, double noise, double most);
void offer(Router *router, int32_t site, double distance, int32_t link);
/* -1 when there is none. */
int32_t next_nearest(Router *router);
void step_from(Router *router, int32_t site);

/* A site that needs no stepping onto. Once all such are set, each must be stepped from. */
static inline void set_distance(Router *router, int32_t site, double distance, int32_t link)
{
    if (isinf(router->distance[site]))
        router->touched[router->touched_count++] = site;
    router->distance[site] = distance;
    router->arrival[site] = link;
}

/* From a site to `to` or, where that is -1, to some site of the design nearby. Returns where the
 * path ends, or -1. `arrival` leads back from there. */
int32_t find_path(Router *router, int32_t from, int32_t to, double most);

#endif
