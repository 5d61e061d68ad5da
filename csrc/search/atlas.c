#include "search/atlas.h"

#include <string.h>

#include "base/bits.h"
#include "base/heap.h"

#define NEAREST 14
#define FORESTS 3

static void price_candidates(Atlas *atlas)
{
    const Catalog *catalog = atlas->catalog;
    size_t sites = (size_t)catalog->node_count;
    memset(atlas->between, -1, sizeof(int32_t) * sites * sites);
    for (int32_t link = catalog->link_count - 1; link >= 0; link--) {
        const Candidate *candidate = &catalog->links[link];
        atlas->best[link] = (uint8_t)best_level(catalog, link);
        atlas->has_choice_of_level |= candidate->top_level > 1;
        double least = candidate->existing ? 0 : INFINITY;
        for (int level = 1; level <= candidate->top_level; level++)
            if (reliability_at(catalog, link, level) > 0)
                least = MIN(least, price_at(catalog, link, level));
        atlas->least_price[link] = least;
        if (!atlas->best[link])
            continue;
        size_t a = (size_t)candidate->a, b = (size_t)candidate->b;
        atlas->next_parallel[link] = atlas->between[a * sites + b];
        atlas->between[a * sites + b] = atlas->between[b * sites + a] = link;
    }
}

/* Flags the cheapest candidates of one site, or the cheapest that lead to terminals. */
static void flag_nearest(const Atlas *atlas, int32_t node, bool to_terminals, uint8_t *is_near)
{
    int32_t nearest[NEAREST + 1];
    int count = 0;
    FOR_ARCS(arc, &atlas->all, node) {
        if (!atlas->best[arc->link] || (to_terminals && !must_reach(atlas->catalog, arc->node)))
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
static void flag_forest(const Atlas *atlas, double *price, int32_t *by_link, uint8_t *is_near)
{
    int32_t sites = atlas->catalog->node_count;
    const double joined = -1;
    for (int32_t node = 0; node < sites; node++)
        price[node] = INFINITY;
    for (int32_t round = 0; round < sites; round++) {
        int32_t next = -1;
        for (int32_t node = 0; node < sites; node++)
            if (price[node] != joined && (next < 0 || price[node] < price[next]))
                next = node;
        if (isfinite(price[next]))
            is_near[by_link[next]] |= 2;
        price[next] = joined;
        FOR_ARCS(arc, &atlas->all, next) {
            if (price[arc->node] != joined && atlas->least_price[arc->link] < price[arc->node] &&
                !(is_near[arc->link] & 2)) {
                price[arc->node] = atlas->least_price[arc->link];
                by_link[arc->node] = arc->link;
            }
        }
    }
}

static Status list_near_candidates(Workspace *space, Atlas *atlas)
{
    const Catalog *catalog = atlas->catalog;
    int32_t sites = catalog->node_count, near_count = 0;
    uint8_t *is_near = TAKE_ZEROED(space, uint8_t, catalog->link_count);
    double *price = TAKE(space, double, sites);
    int32_t *by_link = TAKE(space, int32_t, sites);
    TRY(space->shortage);
    for (int32_t node = 0; node < sites; node++) {
        flag_nearest(atlas, node, false, is_near);
        if (atlas->has_relays && must_reach(catalog, node))
            flag_nearest(atlas, node, true, is_near);
        TRY(spend(space, 10 * (int64_t)degree_of(&atlas->all, node)));
    }
    for (int forest = 0; forest < FORESTS; forest++) {
        flag_forest(atlas, price, by_link, is_near);
        TRY(spend(space, 20 * (int64_t)catalog->link_count));
    }
    for (int32_t link = 0; link < catalog->link_count; link++)
        near_count += is_near[link] > 0;

    Heap heap = {TAKE(space, HeapEntry, near_count), 0};
    atlas->near = (Adjacency){TAKE(space, int32_t, sites + 1), TAKE(space, Arc, 2 * near_count)};
    TRY(space->shortage);
    int32_t listed = 0, priced = 0;
    double total_price = 0;
    for (int32_t node = 0; node < sites; node++) {
        atlas->near.start[node] = listed;
        FOR_ARCS(arc, &atlas->all, node)
            if (is_near[arc->link])
                heap_push(&heap, key_of_double(atlas->least_price[arc->link]), arc->link);
        for (int rank = 0; heap.count > 0; rank++) {
            int32_t link = heap_pop(&heap).item;
            atlas->near.arcs[listed++] = (Arc){far_end(catalog, link, node), link};
            if (rank < 3) {
                total_price += price_at(catalog, link, atlas->best[link]);
                priced++;
            }
        }
    }
    atlas->near.start[sites] = listed;
    atlas->typical_price = total_price > 0 ? total_price / priced : 1;
    return STATUS_OK;
}

Status build_atlas(Workspace *space, const Catalog *catalog, Atlas *atlas)
{
    int32_t sites = catalog->node_count, links = catalog->link_count;
    *atlas = (Atlas){.catalog = catalog};
    atlas->between = TAKE(space, int32_t, (size_t)sites *(size_t)sites);
    atlas->next_parallel = TAKE(space, int32_t, links);
    atlas->best = TAKE(space, uint8_t, links);
    atlas->least_price = TAKE(space, double, links);
    atlas->relay_chances = catalog->nodes ? TAKE(space, Chance, sites) : NULL;
    Graph candidates = {sites, links, TAKE(space, Link, links), NULL, NULL};
    TRY(space->shortage);

    for (int32_t node = 0; node < sites; node++) {
        atlas->has_relays |= !must_reach(catalog, node);
        if (catalog->nodes)
            atlas->relay_chances[node] = must_reach(catalog, node) ? CERTAIN : catalog->nodes[node];
    }
    atlas->terminal_hazard = terminal_hazard(catalog);
    double most_down = MIN(catalog->most_down, 1);
    atlas->most_hazard =
        MAX(hazard_of((Chance){1 - most_down, most_down}) - atlas->terminal_hazard, 0);

    for (int32_t link = 0; link < links; link++)
        candidates.links[link] = (Link){catalog->links[link].a, catalog->links[link].b, CERTAIN};
    TRY(build_adjacency(space, &candidates, &atlas->all));
    price_candidates(atlas);
    return list_near_candidates(space, atlas);
}
