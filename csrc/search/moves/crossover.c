#include "search/moves/crossover.h"

#include "base/bits.h"

/* Takes every difference that touches the part with this root. */
static void take_part(Draft *draft, const Snapshot *differences, int32_t *parent, int32_t root)
{
    for (int32_t i = 0; i < differences->count; i++) {
        Change change = differences->links[i];
        const Candidate *link = &draft->catalog->links[change.link];
        if (root < 0 || find_set(parent, link->a) == root || find_set(parent, link->b) == root)
            set_level(draft, change.link, change.after);
    }
    if (draft->atlas->has_relays)
        prune_changes(draft);
}

/* Each connected part of the rewiring by itself, as long as `tries` last. */
static Status try_parts(Walker *walker, const Snapshot *differences, int32_t tries)
{
    Workspace *space = walker->space;
    const Catalog *catalog = walker->draft.catalog;
    int32_t sites = catalog->node_count;
    Mark mark = space->top;
    int32_t *parent = TAKE(space, int32_t, sites);
    uint8_t *rewired = TAKE_ZEROED(space, uint8_t, sites);
    TRY(space->shortage);
    reset_sets(parent, sites);
    for (const Change *at = differences->links; at < differences->links + differences->count;
         at++) {
        if (!at->before || !at->after) {
            unite_sets(parent, catalog->links[at->link].a, catalog->links[at->link].b);
            rewired[catalog->links[at->link].a] = rewired[catalog->links[at->link].b] = 1;
        }
    }
    for (int32_t i = 0, first = random_below(&walker->random, sites); i < sites && tries > 0; i++) {
        int32_t site = (first + i) % sites;
        if (!rewired[site] || parent[site] != site)
            continue;
        tries--;
        take_part(&walker->draft, differences, parent, site);
        TRY(spend(space, 8 * (int64_t)differences->count));
        TRY(try_changes(walker, 0));
    }
    release(space, mark);
    return STATUS_OK;
}

Status cross_with(Walker *walker, const uint8_t *mate)
{
    const Draft *draft = &walker->draft;
    Mark mark = walker->space->top;
    Snapshot differences = {TAKE(walker->space, Change, draft->catalog->link_count), 0};
    TRY(walker->space->shortage);
    for (int32_t link = 0; link < draft->catalog->link_count; link++)
        if (mate[link] != draft->levels[link])
            differences.links[differences.count++] =
                (Change){link, draft->levels[link], mate[link]};
    TRY(try_parts(walker, &differences, INT32_MAX));
    release(walker->space, mark);
    return STATUS_OK;
}

Status try_all_or_parts(Walker *walker, const Snapshot *differences)
{
    uint64_t before = walker->draft.hash;
    take_part(&walker->draft, differences, NULL, -1);
    TRY(try_changes(walker, 0));
    return walker->draft.hash == before ? try_parts(walker, differences, MOST_PARTS) : STATUS_OK;
}
