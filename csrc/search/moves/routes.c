#include "search/moves/routes.h"

Status open_router(Workspace *space, const Draft *draft, Random *random, Router *router)
{
    int32_t sites = draft->catalog->node_count;
    *router = (Router){.draft = draft, .random = random, .shunning = 1};
    router->distance = TAKE(space, double, sites);
    router->arrival = TAKE(space, int32_t, sites);
    router->touched = TAKE(space, int32_t, sites);
    router->is_shunned = TAKE_ZEROED(space, uint8_t, draft->catalog->link_count);
    router->heap_room = 2 * (draft->atlas->near.start[sites] + sites);
    router->heap.entries = TAKE(space, HeapEntry, router->heap_room);
    TRY(space->shortage);
    for (int32_t site = 0; site < sites; site++)
        router->distance[site] = INFINITY;
    return STATUS_OK;
}

void begin_paths(Router *router, double noise, double most)
{
    while (router->touched_count > 0)
        router->distance[router->touched[--router->touched_count]] = INFINITY;
    router->heap.count = 0;
    router->noise = noise;
    router->toll = 0;
    router->most = most;
}

/* Only a tree that is grown in one search can fill the heap, and it then takes a longer way. */
void offer(Router *router, int32_t site, double distance, int32_t link)
{
    if (distance >= router->distance[site] || distance > router->most ||
        router->heap.count == router->heap_room)
        return;
    router->work += 25;
    set_distance(router, site, distance, link);
    heap_push(&router->heap, key_of_double(distance), site);
}

int32_t next_nearest(Router *router)
{
    while (router->heap.count > 0) {
        HeapEntry entry = heap_pop(&router->heap);
        if (entry.key == key_of_double(router->distance[entry.item]))
            return entry.item;
    }
    return -1;
}

void step_from(Router *router, int32_t site)
{
    const Draft *draft = router->draft;
    const Adjacency *near = &draft->atlas->near;
    double base = router->distance[site] + router->toll, least = 1 - router->noise / 2;
    router->work += 20;
    for (int32_t at = near->start[site]; at < near->start[site + 1]; at++) {
        Arc arc = near->arcs[at];
        double price = draft->atlas->near_prices[at], hope = base + least * price;
        if (hope > router->most)
            break;
        router->work += 6;
        if (hope >= router->distance[arc.node] || draft->levels[arc.link])
            continue;
        price *= least + router->noise * random_unit(router->random);
        offer(router, arc.node,
              base + price * (router->is_shunned[arc.link] ? router->shunning : 1), arc.link);
    }
}

int32_t find_path(Router *router, int32_t from, int32_t to, double most)
{
    /* Noise and a toll for each link vary the route, and favour few links to varying degrees. */
    const Atlas *atlas = router->draft->atlas;
    double noise = random_unit(router->random), toll = random_unit(router->random);
    int to_pass = (int)(3 * random_exponential(router->random));
    int32_t end = -1;
    begin_paths(router, 0.7 * noise, most);
    router->toll = atlas->is_routed ? 0 : toll * toll * atlas->typical_price;
    set_distance(router, from, 0, -1);
    for (int32_t site = from; site >= 0; site = next_nearest(router)) {
        if (site == from || (site != to && !is_in_use(router->draft, site))) {
            step_from(router, site);
        } else if (to < 0 || site == to) {
            end = site;
            if (to >= 0 || to_pass-- == 0)
                break;
        }
    }
    return end;
}
