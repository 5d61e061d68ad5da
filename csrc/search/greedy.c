#include "base/bits.h"
#include "search/steps.h"

#define CHOICES 8
#define MOST_IDLE_ROUNDS 40

Status connect_terminals(Walker *walker)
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
    for (int32_t i = 0; i < draft->count; i++) {
        int32_t link = draft->built[i];
        if (atlas->best[link] && reliability_at(catalog, link, draft->levels[link]) > 0)
            unite_sets(parent, catalog->links[link].a, catalog->links[link].b);
    }
    /* A tight budget may allow the cheapest tree and no other, so some trees get no noise. */
    double noise = MAX(0, random_unit(&walker->random) - 0.2);
    for (int32_t site = 0; site < sites; site++) {
        FOR_ARCS(arc, &atlas->near, site) {
            double price =
                atlas->least_price[arc->link] * (1 + noise * random_unit(&walker->random));
            if (site < arc->node && find_set(parent, site) != find_set(parent, arc->node))
                heap_push(&heap, key_of_double(price), arc->link);
        }
    }
    while (heap.count > 0) {
        int32_t link = heap_pop(&heap).item;
        if (!unite_sets(parent, catalog->links[link].a, catalog->links[link].b))
            continue;
        int level = random_level(&walker->mover, link);
        for (int other = 1; other <= catalog->links[link].top_level && has_budget(catalog); other++)
            if (is_useful(atlas, link, other) &&
                price_at(catalog, link, other) < price_at(catalog, link, level))
                level = other;
        set_level(draft, link, level);
    }
    for (int32_t site = 0; site < sites; site++)
        prune_from(draft, site);
    keep_changes(draft);
    release(space, mark);
    return spend(space, 60 * (int64_t)atlas->near.start[sites]);
}

/* Of a few built links, the one in the weakest cuts. */
static int32_t weak_link(Walker *walker)
{
    const Draft *draft = &walker->draft;
    int32_t weakest = draft->built[random_below(&walker->random, draft->count)];
    if (!walker->guided || !walker->model.connected)
        return weakest;
    double most = -1;
    for (int32_t i = random_below(&walker->random, 2 + MIN(draft->count / 16, 24)); i >= 0; i--) {
        int32_t link = draft->built[random_below(&walker->random, draft->count)];
        const Slot *slot = &draft->slots[draft->slot_of[link]];
        if (walker->model.tree[slot->a].depth < 0)
            continue;
        double exposure = walker->model.slope[draft->slot_of[link]] * slot->down;
        if (exposure > most) {
            most = exposure;
            weakest = link;
        }
    }
    return weakest;
}

static void propose_reinforcement(Walker *walker)
{
    int32_t link = weak_link(walker);
    const Candidate *candidate = &walker->draft.catalog->links[link];
    if (walker->draft.levels[link] != walker->draft.atlas->best[link] &&
        random_below(&walker->random, 2))
        set_level(&walker->draft, link, random_level(&walker->mover, link));
    else
        propose_addition(&walker->mover,
                         random_below(&walker->random, 2) ? candidate->a : candidate->b);
}

/* Makes the best of a few reinforcements, and tells whether any helped. */
static Status reinforce_once(Walker *walker, Snapshot *chosen, bool *helped)
{
    Draft *draft = &walker->draft;
    double best_value = 0;
    chosen->count = 0;
    for (int choice = 0; choice < (draft->count > 400 ? CHOICES / 2 : CHOICES); choice++) {
        propose_reinforcement(walker);
        double hazard = walker->hazard;
        if (draft->pending_count > 0 && draft->cost <= draft->catalog->budget)
            TRY(guess_hazard(walker, &hazard));
        double price = MAX(draft->cost - draft->kept_cost, 1e-9 * walker->price_scale);
        double value = (1 - 1e-12 - hazard / walker->hazard) / price;
        if (value > best_value) {
            best_value = value;
            for (chosen->count = 0; chosen->count < draft->pending_count; chosen->count++)
                chosen->links[chosen->count] = draft->pending[chosen->count];
        }
        undo_changes(draft);
    }
    *helped = chosen->count > 0;
    if (!*helped)
        return STATUS_OK;
    for (int32_t i = 0; i < chosen->count; i++)
        set_level(draft, chosen->links[i].link, chosen->links[i].after);
    return keep_if_within(walker, walker->hazard, helped);
}

Status reinforce(Walker *walker)
{
    Draft *draft = &walker->draft;
    Mark mark = walker->space->top;
    Snapshot chosen = {TAKE(walker->space, Change, draft->pending_capacity), 0};
    TRY(walker->space->shortage);
    double goal = has_budget(draft->catalog) ? 0 : walker->most_hazard,
           refreshed_at = walker->hazard;
    for (int idle = 0; walker->hazard > goal && draft->count > 0 && idle < MOST_IDLE_ROUNDS;) {
        bool helped;
        TRY(reinforce_once(walker, &chosen, &helped));
        idle = helped ? 0 : idle + 1;
        /* As the design grows it may get too hard to verify, and other cuts become the weakest. */
        if (idle == 2 || (!walker->verified && walker->hazard < 0.7 * refreshed_at)) {
            TRY(refresh(walker));
            refreshed_at = walker->hazard;
        }
    }
    release(walker->space, mark);
    return STATUS_OK;
}

Status trim(Walker *walker)
{
    Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    for (int32_t tries = 4 * draft->count; tries > 0 && draft->count > 0; tries--) {
        int32_t link = draft->built[random_below(&walker->random, draft->count)];
        int level = random_below(&walker->random, catalog->links[link].top_level + 1);
        if (!is_allowed(catalog, link, level) ||
            price_at(catalog, link, level) >= price_at(catalog, link, draft->levels[link]))
            continue;
        set_level(draft, link, level);
        prune_from(draft, catalog->links[link].a);
        prune_from(draft, catalog->links[link].b);
        bool kept;
        TRY(keep_if_within(walker, has_budget(catalog) ? walker->hazard : walker->most_hazard,
                           &kept));
    }
    return STATUS_OK;
}
