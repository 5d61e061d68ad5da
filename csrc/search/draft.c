#include "search/draft.h"

#include "base/random.h"

static uint64_t hash_of(int32_t link, int level)
{
    return level ? scramble((uint64_t)link << 8 | (uint64_t)level) : 0;
}

static void attach(Draft *draft, int32_t link, int32_t node, int32_t other)
{
    draft->links.arcs[draft->links.start[node] + draft->degree[node]++] = (Arc){other, link};
}

static void detach(Draft *draft, int32_t link, int32_t node)
{
    Arc *arcs = draft->links.arcs + draft->links.start[node], *arc = arcs;
    while (arc->link != link)
        arc++;
    *arc = arcs[--draft->degree[node]];
}

/* Leaves the cost to the caller. */
static void write_level(Draft *draft, int32_t link, int level)
{
    const Candidate *candidate = &draft->catalog->links[link];
    int before = draft->levels[link];
    if (level && !before) {
        draft->place[link] = draft->count;
        draft->built[draft->count++] = link;
        attach(draft, link, candidate->a, candidate->b);
        attach(draft, link, candidate->b, candidate->a);
    } else if (before && !level) {
        int32_t last = draft->built[--draft->count];
        draft->built[draft->place[link]] = last;
        draft->place[last] = draft->place[link];
        detach(draft, link, candidate->a);
        detach(draft, link, candidate->b);
    }
    draft->hash ^= hash_of(link, before) ^ hash_of(link, level);
    draft->levels[link] = (uint8_t)level;
    draft->down[link] = down_at(draft->catalog, link, level);
}

Status open_draft(Workspace *space, const Atlas *atlas, Draft *draft)
{
    const Catalog *catalog = atlas->catalog;
    int32_t links = catalog->link_count;
    *draft = (Draft){.atlas = atlas, .catalog = catalog, .hash = 1};
    draft->pending_capacity = 8 * catalog->node_count + 64;
    draft->levels = TAKE_ZEROED(space, uint8_t, links);
    draft->down = TAKE(space, double, links);
    draft->built = TAKE(space, int32_t, links);
    draft->place = TAKE(space, int32_t, links);
    draft->links = (Adjacency){atlas->all.start, TAKE(space, Arc, 2 * links)};
    draft->degree = TAKE_ZEROED(space, int32_t, catalog->node_count);
    draft->pending = TAKE(space, Change, draft->pending_capacity);
    TRY(space->shortage);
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
        cost += price_at(draft->catalog, draft->built[i], draft->levels[draft->built[i]]);
    draft->cost = draft->kept_cost = cost;
    draft->pending_count = 0;
}

void undo_changes(Draft *draft)
{
    while (draft->pending_count > 0) {
        Change change = draft->pending[--draft->pending_count];
        write_level(draft, change.link, change.before);
    }
    draft->cost = draft->kept_cost;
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
    while (draft->degree[node] == 1 && !must_reach(draft->catalog, node)) {
        Arc only = draft->links.arcs[draft->links.start[node]];
        if (draft->catalog->links[only.link].existing || !set_level(draft, only.link, 0))
            return;
        node = only.node;
    }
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
    *graph = (Graph){catalog->node_count, draft->count, TAKE(space, Link, draft->count),
                     catalog->terminal, draft->atlas->relay_chances};
    TRY(space->shortage);
    for (int32_t i = 0; i < draft->count; i++) {
        int32_t link = draft->built[i];
        graph->links[i] = (Link){catalog->links[link].a, catalog->links[link].b,
                                 chance_of(reliability_at(catalog, link, draft->levels[link]))};
    }
    return STATUS_OK;
}
