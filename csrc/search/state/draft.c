#include "search/state/draft.h"

#include <string.h>

#include "base/random.h"

#define FEW_TIES 5

static uint64_t hash_of(int32_t link, int level)
{
    return level ? scramble((uint64_t)link << 8 | (uint64_t)level) : 0;
}

static void attach(Draft *draft, int32_t node, Tie tie)
{
    Tie *roomy = draft->roomy_ties + draft->atlas->candidates_before[node];
    if (draft->degree[node] == FEW_TIES && draft->ties[node] != roomy)
        draft->ties[node] = memcpy(roomy, draft->ties[node], FEW_TIES * sizeof tie);
    draft->excess_ports += !has_free_port(draft, node);
    draft->ties[node][draft->degree[node]++] = tie;
}

static void detach(Draft *draft, int32_t link, int32_t node)
{
    Tie *tie = draft->ties[node];
    while (tie->link != link)
        tie++;
    *tie = draft->ties[node][--draft->degree[node]];
    draft->excess_ports -= !has_free_port(draft, node);
}

/* Leaves the cost to the caller. */
static void write_level(Draft *draft, int32_t link, int level)
{
    const Candidate *candidate = &draft->catalog->links[link];
    int before = draft->levels[link];
    if (level && !before) {
        int32_t slot = draft->free_count ? draft->free_slots[--draft->free_count] : draft->count;
        draft->slots[slot] = (Slot){link, candidate->a, candidate->b, 0};
        draft->slot_of[link] = slot;
        draft->place[link] = draft->count;
        draft->built[draft->count++] = link;
        attach(draft, candidate->a, (Tie){candidate->b, link, slot});
        attach(draft, candidate->b, (Tie){candidate->a, link, slot});
    } else if (before && !level) {
        draft->free_slots[draft->free_count++] = draft->slot_of[link];
        int32_t last = draft->built[--draft->count];
        draft->built[draft->place[link]] = last;
        draft->place[last] = draft->place[link];
        detach(draft, link, candidate->a);
        detach(draft, link, candidate->b);
    }
    draft->hash ^= hash_of(link, before) ^ hash_of(link, level);
    draft->levels[link] = (uint8_t)level;
    if (level)
        draft->slots[draft->slot_of[link]].down = down_at(draft->catalog, link, level);
}

Status open_draft(Workspace *space, const Atlas *atlas, Draft *draft)
{
    const Catalog *catalog = atlas->catalog;
    int32_t links = catalog->link_count;
    *draft = (Draft){.atlas = atlas, .catalog = catalog, .hash = 1};
    draft->pending_capacity = 8 * catalog->node_count + 64;
    draft->levels = TAKE_ZEROED(space, uint8_t, links);
    draft->slots = TAKE(space, Slot, links);
    draft->slot_of = TAKE(space, int32_t, links);
    draft->free_slots = TAKE(space, int32_t, links);
    draft->built = TAKE(space, int32_t, links);
    draft->place = TAKE(space, int32_t, links);
    draft->ties = TAKE(space, Tie *, catalog->node_count);
    draft->roomy_ties = TAKE(space, Tie, 2 * links);
    Tie *few_ties = TAKE(space, Tie, FEW_TIES * catalog->node_count);
    draft->degree = TAKE_ZEROED(space, int32_t, catalog->node_count);
    draft->pending = TAKE(space, Change, draft->pending_capacity);
    TRY(space->shortage);
    for (int32_t node = 0; node < catalog->node_count; node++)
        draft->ties[node] = few_ties + FEW_TIES * node;
    for (int32_t link = 0; link < links; link++)
        if (catalog->links[link].existing)
            write_level(draft, link, catalog->links[link].existing);
    return spend(space, 3 * (int64_t)links);
}

bool set_level(Draft *draft, int32_t link, int level)
{
    int before = draft->levels[link];
    if (level == before)
        return true;
    if (draft->pending_count == draft->pending_capacity)
        return false;
    draft->pending[draft->pending_count++] = (Change){link, (uint8_t)before, (uint8_t)level};
    draft->cost += price_at(draft->catalog, link, level) - price_at(draft->catalog, link, before);
    write_level(draft, link, level);
    return true;
}

void keep_changes(Draft *draft)
{
    /* Summed afresh, since a running total would drift. */
    double cost = 0;
    for (int32_t i = 0; i < draft->count; i++)
        cost += built_price(draft, i);
    draft->cost = draft->kept_cost = cost;
    draft->pending_count = 0;
}

void undo_last_change(Draft *draft)
{
    Change change = draft->pending[--draft->pending_count];
    draft->cost += price_at(draft->catalog, change.link, change.before) -
                   price_at(draft->catalog, change.link, change.after);
    write_level(draft, change.link, change.before);
}

void undo_changes(Draft *draft)
{
    while (draft->pending_count > 0) {
        Change change = draft->pending[--draft->pending_count];
        write_level(draft, change.link, change.before);
    }
    draft->cost = draft->kept_cost;
}

static void merge_changes(Draft *draft)
{
    int32_t count = draft->pending_count;
    bool repeats = false;
    for (Change *change = draft->pending; change < draft->pending + count; change++) {
        repeats |= change->after != draft->levels[change->link];
        change->after = draft->levels[change->link];
    }
    if (!repeats)
        return;
    undo_changes(draft);
    /* Each is read before `set_level` can write to its place. */
    for (int32_t i = 0; i < count; i++)
        set_level(draft, draft->pending[i].link, draft->pending[i].after);
}

void rewind_changes(Draft *draft)
{
    for (int32_t i = draft->pending_count - 1; i >= 0; i--)
        write_level(draft, draft->pending[i].link, draft->pending[i].before);
}

void replay_changes(Draft *draft)
{
    for (int32_t i = 0; i < draft->pending_count; i++)
        write_level(draft, draft->pending[i].link, draft->pending[i].after);
}

bool is_rewired(const Draft *draft)
{
    for (int32_t i = 0; i < draft->pending_count; i++)
        if (!draft->pending[i].before || !draft->pending[i].after)
            return true;
    return false;
}

void prune_from(Draft *draft, int32_t node)
{
    while (draft->degree[node] == 1 && !is_anchor(draft->catalog, node)) {
        Tie only = draft->ties[node][0];
        if (draft->catalog->links[only.link].existing || !set_level(draft, only.link, 0))
            return;
        node = only.node;
    }
}

void prune_changes(Draft *draft)
{
    for (int32_t i = draft->pending_count - 1; i >= 0; i--) {
        prune_from(draft, draft->catalog->links[draft->pending[i].link].a);
        prune_from(draft, draft->catalog->links[draft->pending[i].link].b);
    }
    merge_changes(draft);
}

void load_levels(Draft *draft, const uint8_t *levels)
{
    for (int32_t link = 0; link < draft->catalog->link_count; link++)
        if (levels[link] != draft->levels[link])
            write_level(draft, link, levels[link]);
    keep_changes(draft);
}

void take_snapshot(const Draft *draft, Snapshot *snapshot)
{
    snapshot->count = draft->count;
    for (int32_t i = 0; i < draft->count; i++)
        snapshot->links[i] = (Change){draft->built[i], 0, draft->levels[draft->built[i]]};
}

void load_snapshot(Draft *draft, const Snapshot *snapshot)
{
    while (draft->count > 0)
        write_level(draft, draft->built[draft->count - 1], 0);
    for (int32_t i = 0; i < snapshot->count; i++)
        write_level(draft, snapshot->links[i].link, snapshot->links[i].after);
    keep_changes(draft);
}

Status draft_graph(Workspace *space, const Draft *draft, Graph *graph)
{
    const Catalog *catalog = draft->catalog;
    TRY(graph_of_links(space, catalog, catalog->whole, draft->built, draft->count, draft->levels,
                       graph));
    graph->nodes = draft->atlas->relay_chances;
    return STATUS_OK;
}
