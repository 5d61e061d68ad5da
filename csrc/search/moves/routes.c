#include "search/moves/routes.h"

Status open_router(Workspace *space, const Draft *draft, Random *random, Router *router)
{
    int32_t sites = draft->catalog->node_count;
    *router = (Router){.draft = draft, .random = random};
    router->distance = TAKE(space, double, sites);
    router->arrival = TAKE(space, int32_t, sites);
    router->touched = TAKE(space, int32_t, sites);
    router->piece = TAKE_ZEROED(space, int64_t, sites);
    router->members = TAKE(space, int32_t, sites);
    router->heap.entries = TAKE(space, HeapEntry, draft->atlas->near.start[sites] + sites);
    TRY(space->shortage);
    for (int32_t site = 0; site < sites; site++)
        router->distance[site] = INFINITY;
    return STATUS_OK;
}

static void begin_paths(Router *router)
{
    while (router->touched_count > 0)
        router->distance[router->touched[--router->touched_count]] = INFINITY;
    router->heap.count = 0;
}

static inline void set_distance(Router *router, int32_t site, double distance, int32_t link)
{
    if (isinf(router->distance[site]))
        router->touched[router->touched_count++] = site;
    router->distance[site] = distance;
    router->arrival[site] = link;
}

/* Nothing at `most` or beyond is of use. */
static void step_from(Router *router, int32_t site, double noise, double toll, double *most)
{
    const Draft *draft = router->draft;
    const Atlas *atlas = draft->atlas;
    double base = router->distance[site] + toll;
    router->work += 20;
    FOR_ARCS(arc, &atlas->near, site) {
        double price = atlas->least_price[arc->link];
        if (most && base + price >= *most)
            break;
        router->work += 7;
        if (base + price >= router->distance[arc->node] || draft->levels[arc->link])
            continue;
        double distance = base + price * (1 + noise * random_unit(router->random));
        if (distance >= router->distance[arc->node])
            continue;
        router->work += 25;
        set_distance(router, arc->node, distance, arc->link);
        heap_push(&router->heap, key_of_double(distance), arc->node);
        if (most && distance < *most && is_in_use(draft, arc->node))
            *most = distance;
    }
}

/* -1 when there is none. */
static int32_t next_nearest(Router *router)
{
    while (router->heap.count > 0) {
        HeapEntry entry = heap_pop(&router->heap);
        if (entry.key == key_of_double(router->distance[entry.item]))
            return entry.item;
    }
    return -1;
}

int32_t find_path(Router *router, int32_t from, int32_t to)
{
    /* Noise and a toll for each link vary the route, and favour few links to varying degrees. */
    double noise = random_unit(router->random), toll = random_unit(router->random);
    toll *= toll * router->draft->atlas->typical_price;
    int to_pass = (int)(3 * random_exponential(router->random));
    int32_t end = -1;
    begin_paths(router);
    set_distance(router, from, 0, -1);
    for (int32_t site = from; site >= 0; site = next_nearest(router)) {
        if (site == from || (site != to && !is_in_use(router->draft, site))) {
            step_from(router, site, noise, toll, NULL);
        } else if (to < 0 || site == to) {
            end = site;
            if (to >= 0 || to_pass-- == 0)
                break;
        }
    }
    return end;
}

static inline void add_member(Router *router, int32_t site)
{
    if (router->piece[site] != router->pieces) {
        router->piece[site] = router->pieces;
        router->members[router->member_count++] = site;
    }
}

bool find_piece(Router *router, int32_t site)
{
    const Draft *draft = router->draft;
    const Catalog *catalog = draft->catalog;
    int32_t terminals = 0;
    bool has_source = !catalog->is_source;
    router->pieces++;
    router->member_count = 0;
    add_member(router, site);
    for (int32_t at = 0; at < router->member_count; at++) {
        site = router->members[at];
        terminals += must_reach(catalog, site);
        FOR_LINKS_AT(tie, draft, site)
            add_member(router, tie->node);
        if (has_source || !is_source(catalog, site))
            continue;
        has_source = true;
        for (int32_t feed = catalog->link_count; feed < catalog->whole->link_count; feed++)
            add_member(router, catalog->whole->links[feed].b);
    }
    router->work += 10 * router->member_count;
    return has_source && terminals == draft->atlas->terminals;
}

int32_t find_way_out(Router *router, double noise)
{
    double most = INFINITY;
    begin_paths(router);
    for (int32_t at = 0; at < router->member_count; at++)
        set_distance(router, router->members[at], 0, -1);
    for (int32_t at = 0; at < router->member_count; at++)
        step_from(router, router->members[at], noise, 0, &most);
    for (int32_t site; (site = next_nearest(router)) >= 0;) {
        if (is_in_use(router->draft, site))
            return site;
        step_from(router, site, noise, 0, &most);
    }
    return -1;
}
