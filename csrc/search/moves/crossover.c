#include "search/moves/crossover.h"

#include "base/bits.h"

/* Copies the mate's level for every differing link that touches the part with this root. */
static void take_part(Draft *draft, const Snapshot *differences, int32_t *parent, int32_t root)
{
    for (int32_t i = 0; i < differences->count; i++) {
        Change change = differences->links[i];
        const Candidate *link = &draft->catalog->links[change.link];
        if (find_set(parent, link->a) == root || find_set(parent, link->b) == root)
            set_level(draft, change.link, change.after);
    }
}

Status cross_with(Walker *walker, const uint8_t *mate)
{
    Workspace *space = walker->space;
    Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    int32_t sites = catalog->node_count;
    Mark mark = space->top;
    Snapshot differences = {TAKE(space, Change, catalog->link_count), 0};
    int32_t *parent = TAKE(space, int32_t, sites);
    uint8_t *rewired = TAKE_ZEROED(space, uint8_t, sites);
    TRY(space->shortage);
    reset_sets(parent, sites);
    for (int32_t link = 0; link < catalog->link_count; link++) {
        if (mate[link] == draft->levels[link])
            continue;
        differences.links[differences.count++] = (Change){link, draft->levels[link], mate[link]};
        if (!mate[link] || !draft->levels[link]) {
            unite_sets(parent, catalog->links[link].a, catalog->links[link].b);
            rewired[catalog->links[link].a] = rewired[catalog->links[link].b] = 1;
        }
    }
    for (int32_t i = 0, first = random_below(&walker->random, sites); i < sites; i++) {
        int32_t site = (first + i) % sites;
        if (!rewired[site] || parent[site] != site)
            continue;
        take_part(draft, &differences, parent, site);
        TRY(spend(space, 8 * (int64_t)differences.count));
        TRY(try_changes(walker, 0));
    }
    release(space, mark);
    return STATUS_OK;
}
