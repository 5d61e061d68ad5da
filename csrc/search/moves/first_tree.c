#include "search/moves/first_tree.h"

#include "base/bits.h"
#include "base/elementary.h"
#include "search/moves/ears.h"

#define HALVINGS 40

/* With a budget, the cheapest. */
static int first_level(const Walker *walker, int32_t link, int level)
{
    const Catalog *catalog = walker->draft.catalog;
    for (int other = 1; other <= catalog->links[link].top_level && is_cost_capped(&walker->score);
         other++)
        if (is_useful(walker->draft.atlas, link, other) &&
            price_at(catalog, link, other) < price_at(catalog, link, level))
            level = other;
    return level;
}

/* Kruskal's algorithm on all sites, which suits a problem in which few are relays. */
static Status span_sites(Walker *walker, double noise)
{
    Workspace *space = walker->space;
    Draft *draft = &walker->draft;
    const Atlas *atlas = draft->atlas;
    const Catalog *catalog = draft->catalog;
    int32_t sites = catalog->node_count;
    Mark mark = space->top;
    int32_t *parent = TAKE(space, int32_t, sites);
    Heap heap = {TAKE(space, HeapEntry, atlas->near.start[sites]), 0};
    TRY(space->shortage);
    reset_sets(parent, sites);
    for (int32_t feed = catalog->link_count + 1; feed < catalog->whole->link_count; feed++)
        unite_sets(parent, catalog->whole->links[feed - 1].b, catalog->whole->links[feed].b);
    for (int32_t i = 0; i < draft->count; i++) {
        int32_t link = draft->built[i];
        if (atlas->best[link] && reliability_at(catalog, link, draft->levels[link]) > 0)
            unite_sets(parent, catalog->links[link].a, catalog->links[link].b);
    }
    for (int32_t site = 0; site < sites; site++) {
        FOR_ARCS(arc, &atlas->near, site) {
            double price =
                atlas->least_price[arc->link] * (1 + noise * random_unit(&walker->random));
            if (site < arc->node && find_set(parent, site) != find_set(parent, arc->node))
                heap_push(&heap, key_of_double(price), arc->link);
        }
    }
    while (heap.count > 0) {
        HeapEntry entry = heap_pop(&heap);
        int32_t link = entry.item, a = catalog->links[link].a, b = catalog->links[link].b;
        /* A link that has no port left waits until all the others have had their turn. */
        const uint64_t last = (uint64_t)1 << 63;
        if (entry.key < last && !(has_free_port(draft, a) && has_free_port(draft, b))) {
            heap_push(&heap, entry.key | last, link);
            continue;
        }
        if (!unite_sets(parent, a, b))
            continue;
        set_level(draft, link, first_level(walker, link, random_level(&walker->mover, link)));
    }
    release(space, mark);
    return spend(space, 60 * (int64_t)atlas->near.start[sites]);
}

/* Grows one tree from the roots, always by the shortest path to the nearest site that is wanted. */
static Status grow_paths(Walker *walker, double noise)
{
    Draft *draft = &walker->draft;
    const Atlas *atlas = draft->atlas;
    Router *router = &walker->mover.router;
    int level = 0;
    begin_paths(router, noise, INFINITY);
    for (int32_t i = 0; i < atlas->root_count; i++)
        offer(router, atlas->roots[i], 0, -1);
    for (int32_t site; (site = next_nearest(router)) >= 0;) {
        for (int32_t at = site, link;
             is_anchor(draft->catalog, site) && (link = router->arrival[at]) >= 0;) {
            level = is_useful(atlas, link, level) ? level : random_level(&walker->mover, link);
            if (!draft->levels[link] ||
                reliability_at(draft->catalog, link, draft->levels[link]) == 0)
                set_level(draft, link, first_level(walker, link, level));
            router->arrival[at] = -1;
            offer(router, at, 0, -1);
            at = far_end(draft->catalog, link, at);
        }
        FOR_LINKS_AT(tie, draft, site)
            offer(router, tie->node, router->distance[site], tie->link);
        step_from(router, site);
        TRY(spend(walker->space, take_work(&walker->mover)));
    }
    return STATUS_OK;
}

typedef struct {
    double profit, cost, weight; /* of what is kept of its subtree, with the link above it */
} Branch;

/* Keeps the branches that pay for themselves, where the whole weight is worth `worth`. */
static Branch weigh_branches(const Outline *outline, double worth, Branch *branches)
{
    const Draft *draft = outline->draft;
    for (int32_t place = 0; place < outline->count; place++)
        branches[place] = (Branch){0, 0, 0};
    for (int32_t place = outline->count - 1; place > 0; place--) {
        const Twig *twig = &outline->twigs[place];
        Branch *own = &branches[place], *parent = &branches[twig->parent];
        double price =
            twig->link < 0 ? 0 : price_at(draft->catalog, twig->link, draft->levels[twig->link]);
        double weight = weight_at(draft->catalog, twig->site);
        bool stays = !twig->is_bridge || must_reach(draft->catalog, twig->site);
        *own = (Branch){stays ? INFINITY : own->profit + worth * weight - price, own->cost + price,
                        own->weight + weight};
        if (own->profit >= 0)
            *parent = (Branch){parent->profit + own->profit, parent->cost + own->cost,
                               parent->weight + own->weight};
    }
    return branches[0];
}

/* Leaves out the customers that are dearest to reach: those that the budget does not cover, or some
 * of those that the floor can do without. */
static Status shed_branches(Walker *walker)
{
    Draft *draft = &walker->draft;
    const Atlas *atlas = draft->atlas;
    const Outline *outline = &walker->mover.outline;
    Mark mark = walker->space->top;
    read_outline(&walker->mover.outline);
    Branch *branches = TAKE(walker->space, Branch, outline->count);
    TRY(walker->space->shortage);
    const Goal *goal = &draft->catalog->goal;
    bool is_capped = has_budget(draft->catalog);
    double spare =
        (goal->by_mean ? atlas->most_hazard : atlas->most_other) * random_unit(&walker->random);
    double low = portable_log(1e-6 * atlas->typical_price),
           high = portable_log(1e12 * (draft->cost + atlas->typical_price));
    for (int halving = 0; halving < HALVINGS; halving++) {
        Branch all = weigh_branches(outline, portable_exp((low + high) / 2), branches);
        bool keeps_enough = is_capped ? all.cost > goal->budget : 1 - all.weight <= spare;
        *(keeps_enough ? &high : &low) = (low + high) / 2;
    }
    weigh_branches(outline, portable_exp(is_capped ? low : high), branches);
    for (int32_t place = 1; place < outline->count; place++) {
        const Twig *twig = &outline->twigs[place];
        if (branches[twig->parent].profit < 0)
            branches[place].profit = -1;
        if (branches[place].profit < 0 && !draft->catalog->links[twig->link].existing)
            set_level(draft, twig->link, 0);
    }
    release(walker->space, mark);
    return spend(walker->space, 15 * HALVINGS * (int64_t)outline->count);
}

Status connect_sites(Walker *walker)
{
    Draft *draft = &walker->draft;
    const Atlas *atlas = draft->atlas;
    /* A tight budget may allow the cheapest tree and no other, so some trees get no noise. */
    double noise = MAX(0, random_unit(&walker->random) - 0.2);
    bool by_paths = atlas->has_relays && (atlas->is_routed || random_below(&walker->random, 2));
    TRY(by_paths ? grow_paths(walker, noise) : span_sites(walker, noise));
    keep_changes(draft);
    for (int32_t site = 0; site < draft->catalog->node_count; site++)
        prune_from(draft, site);
    if (atlas->has_optional_sites)
        TRY(shed_branches(walker));
    keep_changes(draft);
    return STATUS_OK;
}

Status close_rings(Walker *walker)
{
    Draft *draft = &walker->draft;
    Mover *mover = &walker->mover;
    const Score *score = &walker->score;
    mover->by_paths = true;
    mover->most_cost = INFINITY;
    /* What a factor of e in the hazard is worth, as a share of the cost. It rises while no ear is
     * worth as much, so the best bargains come first. */
    double worth = LEAST_EAR_WORTH;
    for (int round = 0; round < MOST_EAR_ROUNDS && score->now.hazard < DISCONNECTED; round++) {
        bool wants_more = has_measure(draft->catalog) && worth < MOST_EAR_WORTH &&
                          score->now.hazard > enough_hazard(score);
        if (!wants_more && score->now.breach == 0)
            break;
        double cost = draft->cost + score->price_scale, hazard = score->now.hazard;
        uint64_t before = draft->hash;
        mover->hazard_price = wants_more ? worth * cost / (hazard + TINY_HAZARD) : 0;
        /* In a tree, a site's other failures are nothing like those that rings will bring. */
        if (round)
            update_allowances(walker);
        TRY(add_ears_throughout(walker->space, mover, draft->catalog->goal.budget));
        if (draft->hash == before && !wants_more)
            break;
        if (draft->hash != before)
            TRY(refresh(walker));
        worth *= score->now.hazard > (1 - LEAST_EAR_GAIN) * hazard ? EAR_WORTH_STEP : 1;
    }
    return STATUS_OK;
}
