#include "search/state/atlas.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/bridges.h"
#include "base/heap.h"

#define MOST_PAIRS_PER_LINK 16 /* for a table of all pairs */

static int by_price(const void *a, const void *b)
{
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

double usual_price(double *prices, int32_t count)
{
    qsort(prices, (size_t)count, sizeof *prices, by_price);
    int32_t first = 0;
    while (first < count && prices[first] == 0)
        first++;
    if (first == count)
        return 0;
    double median = prices[(first + count - 1) / 2], total = 0;
    int32_t end = first;
    for (; end < count && prices[end] <= DEAR * median; end++)
        total += prices[end];
    return total / (end - first);
}

static void price_candidate(Atlas *atlas, int32_t link)
{
    const Catalog *catalog = atlas->catalog;
    const Candidate *candidate = &catalog->links[link];
    int best = 0;
    double least = INFINITY;
    bool has_dead_end = catalog->nodes && (catalog->nodes[candidate->a].up == 0 ||
                                           catalog->nodes[candidate->b].up == 0);
    for (int level = 1; level <= candidate->top_level && !has_dead_end; level++) {
        if (!is_useful(atlas, link, level))
            continue;
        double price = price_at(catalog, link, level);
        double gain = reliability_at(catalog, link, level) - reliability_at(catalog, link, best);
        atlas->has_choice_of_level |=
            best > 0 || (candidate->existing && level != candidate->existing);
        if (gain > 0 || (gain == 0 && price < price_at(catalog, link, best)))
            best = level;
        least = MIN(least, price);
    }
    atlas->best[link] = (uint8_t)best;
    atlas->least_price[link] = least;
}

/* A relay with one useful candidate leads nowhere, and without it its neighbour may not either. */
static Status drop_blind_alleys(Workspace *space, Atlas *atlas)
{
    const Catalog *catalog = atlas->catalog;
    Mark mark = space->top;
    int32_t *degree = TAKE_ZEROED(space, int32_t, catalog->node_count);
    TRY(space->shortage);
    for (int32_t site = 0; site < catalog->node_count; site++)
        FOR_ARCS(arc, &atlas->all, site)
            degree[site] += atlas->best[arc->link] > 0;
    for (int32_t first = 0; first < catalog->node_count; first++) {
        for (int32_t site = first; degree[site] == 1 && !is_anchor(catalog, site);) {
            const Arc *only = &atlas->all.arcs[atlas->all.start[site]];
            while (!atlas->best[only->link])
                only++;
            atlas->best[only->link] = 0;
            degree[site]--;
            degree[site = only->node]--;
        }
    }
    for (int32_t site = 0; site < catalog->node_count; site++) {
        atlas->useful_sites += degree[site] > 0 || is_anchor(catalog, site);
        atlas->terminals += must_reach(catalog, site);
        atlas->customers += weight_at(catalog, site) > 0;
        atlas->total_weight += weight_at(catalog, site);
        atlas->has_optional_sites |= is_optional(catalog, site);
        atlas->useful_relays += degree[site] > 0 && !is_anchor(catalog, site);
    }
    atlas->has_relays = atlas->useful_relays > 0;
    release(space, mark);
    return STATUS_OK;
}

static void list_useful_candidates(Atlas *atlas)
{
    const Catalog *catalog = atlas->catalog;
    size_t sites = (size_t)catalog->node_count;
    Adjacency *all = &atlas->all;
    memcpy(atlas->candidates_before, all->start, sizeof(int32_t) * (sites + 1));
    for (size_t site = 0; site < sites; site++) {
        int32_t end = all->start[site];
        for (int32_t at = atlas->candidates_before[site]; at < atlas->candidates_before[site + 1];
             at++)
            if (atlas->best[all->arcs[at].link])
                all->arcs[end++] = all->arcs[at];
        all->start[site + 1] = end;
    }
}

static Status mark_pendant_sites(Workspace *space, Atlas *atlas)
{
    const Catalog *catalog = atlas->catalog;
    atlas->is_pendant = TAKE_ZEROED(space, uint8_t, catalog->node_count);
    Mark mark = space->top;
    int32_t *folded = TAKE_ZEROED(space, int32_t, catalog->node_count);
    TRY(space->shortage);
    for (int32_t first = 0; first < catalog->node_count; first++) {
        for (int32_t site = first; degree_of(&atlas->all, site) - folded[site] == 1 &&
                                   !atlas->is_pendant[site] && !is_source(catalog, site) &&
                                   (folded[site] || must_reach(catalog, site));) {
            const Arc *only = &atlas->all.arcs[atlas->all.start[site]];
            while (atlas->is_pendant[only->node])
                only++;
            atlas->is_pendant[site] = true;
            folded[site = only->node]++;
        }
    }
    release(space, mark);
    return STATUS_OK;
}

/* Each site's candidates are in their own order, so parallel ones are chained from the first. */
static Status pair_candidates(Workspace *space, Atlas *atlas)
{
    size_t sites = (size_t)atlas->catalog->node_count;
    if (sites * sites <= MOST_PAIRS_PER_LINK * (size_t)atlas->catalog->link_count)
        atlas->between = TAKE(space, int32_t, sites * sites);
    Mark mark = space->top;
    int32_t *first_to = TAKE(space, int32_t, sites);
    TRY(space->shortage);
    memset(first_to, -1, sizeof *first_to * sites);
    for (int32_t site = 0; site < (int32_t)sites; site++) {
        for (int32_t at = atlas->all.start[site + 1] - 1; at >= atlas->all.start[site]; at--) {
            Arc arc = atlas->all.arcs[at];
            atlas->next_parallel[arc.link] = first_to[arc.node];
            first_to[arc.node] = arc.link;
        }
        if (atlas->between)
            memcpy(atlas->between + sites * (size_t)site, first_to, sizeof *first_to * sites);
        FOR_ARCS(arc, &atlas->all, site)
            first_to[arc->node] = -1;
    }
    release(space, mark);
    return STATUS_OK;
}

/* Flags the cheapest candidates of one site, or the cheapest that lead to terminals. */
static void flag_nearest(const Atlas *atlas, int32_t node, bool to_terminals, uint8_t *is_near)
{
    int32_t nearest[NEAREST + 1];
    int count = 0;
    FOR_ARCS(arc, &atlas->all, node) {
        if (to_terminals && !is_anchor(atlas->catalog, arc->node))
            continue;
        int at = count;
        for (; at > 0 && atlas->least_price[nearest[at - 1]] > atlas->least_price[arc->link]; at--)
            nearest[at] = nearest[at - 1];
        nearest[at] = arc->link;
        count += count < NEAREST;
    }
    for (int i = 0; i < count; i++)
        is_near[nearest[i]] |= 1;
}

/* Prim's algorithm on the candidates that no earlier forest took, which bit 1 marks. */
static void flag_forest(const Atlas *atlas, double *price, Heap *heap, uint8_t *is_near)
{
    const Catalog *catalog = atlas->catalog;
    const double joined = -1;
    for (int32_t node = 0; node < catalog->node_count; node++)
        price[node] = INFINITY;
    for (int32_t first = 0; first < catalog->node_count; first++) {
        for (int32_t node = first; price[node] != joined;) {
            price[node] = joined;
            FOR_ARCS(arc, &atlas->all, node) {
                if (atlas->least_price[arc->link] < price[arc->node] && !(is_near[arc->link] & 2)) {
                    price[arc->node] = atlas->least_price[arc->link];
                    heap_push(heap, key_of_double(price[arc->node]), arc->link);
                }
            }
            while (heap->count > 0 && price[node] == joined) {
                int32_t link = heap_pop(heap).item;
                node = catalog->links[link].a;
                node = price[node] == joined ? catalog->links[link].b : node;
                is_near[link] |= price[node] == joined ? 0 : 2;
            }
        }
    }
}

static Status flag_near_candidates(Workspace *space, const Atlas *atlas, uint8_t *is_near)
{
    const Catalog *catalog = atlas->catalog;
    Mark mark = space->top;
    double *price = TAKE(space, double, catalog->node_count);
    Heap heap = {TAKE(space, HeapEntry, catalog->link_count), 0};
    TRY(space->shortage);
    bool has_far_ones = false;
    for (int32_t node = 0; node < catalog->node_count; node++) {
        bool has_many = degree_of(&atlas->all, node) > NEAREST;
        has_far_ones |= has_many;
        FOR_ARCS(arc, &atlas->all, node)
            is_near[arc->link] |= !has_many;
        if (has_many)
            flag_nearest(atlas, node, false, is_near);
        if (has_many && atlas->has_relays)
            flag_nearest(atlas, node, true, is_near);
        TRY(spend(space, 10 * (int64_t)degree_of(&atlas->all, node)));
    }
    for (int forest = 0; forest < FORESTS && has_far_ones; forest++) {
        flag_forest(atlas, price, &heap, is_near);
        TRY(spend(space, 20 * (int64_t)catalog->link_count));
    }
    release(space, mark);
    return STATUS_OK;
}

static Status list_near_candidates(Workspace *space, Atlas *atlas)
{
    const Catalog *catalog = atlas->catalog;
    int32_t sites = catalog->node_count, near_count = 0;
    uint8_t *is_near = TAKE_ZEROED(space, uint8_t, catalog->link_count);
    TRY(space->shortage);
    TRY(flag_near_candidates(space, atlas, is_near));
    for (int32_t link = 0; link < catalog->link_count; link++)
        near_count += is_near[link] > 0;

    Heap heap = {TAKE(space, HeapEntry, near_count), 0};
    atlas->near = (Adjacency){TAKE(space, int32_t, sites + 1), TAKE(space, Arc, 2 * near_count)};
    atlas->near_prices = TAKE(space, double, 2 * near_count);
    double *prices = TAKE(space, double, PRICES_A_SITE * sites);
    int32_t stride = 1 + sites / MOST_PRICED_SITES;
    TRY(space->shortage);
    int32_t listed = 0, priced = 0;
    for (int32_t node = 0; node < sites; node++) {
        atlas->near.start[node] = listed;
        FOR_ARCS(arc, &atlas->all, node)
            if (is_near[arc->link])
                heap_push(&heap, key_of_double(atlas->least_price[arc->link]), arc->link);
        for (int32_t enough = priced + (node % stride ? 0 : PRICES_A_SITE); heap.count > 0;) {
            int32_t link = heap_pop(&heap).item;
            atlas->near_prices[listed] = atlas->least_price[link];
            atlas->near.arcs[listed++] = (Arc){far_end(catalog, link, node), link};
            double best_price = price_at(catalog, link, atlas->best[link]);
            if (priced < enough && best_price > 0)
                prices[priced++] = best_price;
        }
    }
    atlas->near.start[sites] = listed;
    atlas->typical_price = priced ? usual_price(prices, priced) : 1;
    return STATUS_OK;
}

static Status list_roots(Workspace *space, Atlas *atlas)
{
    const Catalog *catalog = atlas->catalog;
    int32_t feeds = catalog->whole->link_count - catalog->link_count;
    atlas->roots = TAKE_ZEROED(space, int32_t, atlas->root_count = MAX(feeds, 1));
    TRY(space->shortage);
    for (int32_t feed = 0; feed < feeds; feed++)
        atlas->roots[feed] = catalog->whole->links[catalog->link_count + feed].b;
    while (!feeds && *atlas->roots < catalog->node_count - 1 && !must_reach(catalog, *atlas->roots))
        ++*atlas->roots;
    return STATUS_OK;
}

Status build_atlas(Workspace *space, const Catalog *catalog, double most_price, Atlas *atlas)
{
    int32_t sites = catalog->node_count, links = catalog->link_count;
    *atlas = (Atlas){.catalog = catalog, .most_price = most_price};
    atlas->candidates_before = TAKE(space, int32_t, sites + 1);
    atlas->is_bridge = TAKE(space, uint8_t, links);
    atlas->next_parallel = TAKE(space, int32_t, links);
    atlas->best = TAKE(space, uint8_t, links);
    atlas->least_price = TAKE(space, double, links);
    atlas->relay_chances = catalog->nodes ? TAKE(space, Chance, sites + 1) : NULL;
    atlas->most_site_hazard = catalog->goal.site_floors ? TAKE(space, double, sites) : NULL;
    Graph candidates = {sites, links, TAKE(space, Link, links), NULL, NULL, NO_RISKS};
    TRY(space->shortage);

    for (int32_t node = 0; node < catalog->whole->node_count && catalog->nodes; node++)
        atlas->relay_chances[node] =
            is_terminal(catalog->whole, node) ? CERTAIN : catalog->nodes[node];
    for (int32_t site = 0; site < sites && atlas->most_site_hazard; site++)
        atlas->most_site_hazard[site] = hazard_of(catalog->goal.site_floors[site]);
    atlas->terminal_hazard = terminal_hazard(catalog);
    const Goal *goal = &catalog->goal;
    atlas->most_hazard = goal->floor.up > 0 ? hazard_of_measure(atlas, goal->floor) : DISCONNECTED;
    atlas->most_other = goal->other_floor.up > 0
                            ? hazard_of_figure(atlas, goal->other_floor, !goal->by_mean)
                            : DISCONNECTED;

    for (int32_t link = 0; link < links; link++) {
        candidates.links[link] = (Link){catalog->links[link].a, catalog->links[link].b, CERTAIN};
        price_candidate(atlas, link);
    }
    TRY(list_roots(space, atlas));
    TRY(build_adjacency(space, &candidates, &atlas->all));
    TRY(drop_blind_alleys(space, atlas));
    list_useful_candidates(atlas);
    atlas->is_routed =
        atlas->useful_relays > MAX(ROUTED_RELAY_SHARE * atlas->useful_sites, LEAST_ROUTED_RELAYS) &&
        atlas->all.start[sites] < MOST_ROUTED_DEGREE * (int64_t)atlas->useful_sites;
    memset(atlas->is_bridge, 0, (size_t)links);
    TRY(mark_bridges(space, sites, &atlas->all, atlas->roots, atlas->root_count, atlas->is_bridge));
    TRY(mark_pendant_sites(space, atlas));
    TRY(pair_candidates(space, atlas));
    return list_near_candidates(space, atlas);
}
