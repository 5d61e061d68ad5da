#include "search/moves.h"

int32_t build_path(Mover *mover, int32_t from, int32_t to)
{
    Draft *draft = mover->draft;
    const Atlas *atlas = draft->atlas;
    int32_t sites = draft->catalog->node_count;
    for (int32_t site = 0; site < sites; site++)
        mover->distance[site] = INFINITY;
    /* Noise and a toll for each link vary the route, and favour few links to varying degrees. */
    double noise = random_unit(mover->random), toll = random_unit(mover->random);
    toll *= toll * atlas->typical_price;
    int to_pass = (int)(3 * random_exponential(mover->random));
    int32_t end = -1;
    mover->distance[from] = 0;
    mover->heap.count = 0;
    heap_push(&mover->heap, 0, from);
    while (mover->heap.count > 0) {
        HeapEntry entry = heap_pop(&mover->heap);
        int32_t site = entry.item;
        if (entry.key != key_of_double(mover->distance[site]))
            continue;
        if (site != from && (site == to || is_in_use(draft, site))) {
            if (to < 0 || site == to)
                end = site;
            if (to < 0 ? to_pass-- == 0 : site == to)
                break;
            continue;
        }
        mover->work += 30 + 12 * degree_of(&atlas->near, site);
        FOR_ARCS(arc, &atlas->near, site) {
            double price = atlas->least_price[arc->link] * (1 + noise * random_unit(mover->random));
            double distance = mover->distance[site] + price + toll;
            if (!draft->levels[arc->link] && distance < mover->distance[arc->node]) {
                mover->distance[arc->node] = distance;
                mover->arrival[arc->node] = arc->link;
                heap_push(&mover->heap, key_of_double(distance), arc->node);
            }
        }
    }
    mover->work += sites;
    for (int32_t site = end; site >= 0 && site != from;) {
        build_link(mover, mover->arrival[site]);
        site = far_end(draft->catalog, mover->arrival[site], site);
    }
    return end;
}
