#include "search/guides/labelled_tree.h"

#include "base/bits.h"
#include "base/random.h"

Status open_labeller(Workspace *space, const Draft *draft, int32_t most_others, Labeller *labeller)
{
    const Catalog *catalog = draft->catalog;
    const Graph *full = catalog->by_site;
    int32_t sites = catalog->node_count;
    size_t labels = (size_t)full->link_count + 1 + (size_t)most_others;
    *labeller = (Labeller){.draft = draft, .feeds = full->link_count - catalog->link_count};
    labeller->feed_of = TAKE(space, int32_t, sites);
    labeller->edge_of = TAKE(space, int32_t, catalog->link_count);
    labeller->label_at = TAKE(space, uint64_t, sites + 1);
    labeller->stack = TAKE(space, Visit, sites + 1);
    labeller->table = TAKE(space, LabelEntry, (size_t)1 << bits_to_hold(2 * labels));
    TRY(space->shortage);
    memset(labeller->feed_of, -1, sizeof(int32_t) * (size_t)sites);
    for (int32_t feed = catalog->link_count; feed < full->link_count; feed++)
        labeller->feed_of[full->links[feed].b] = feed;
    labeller->root = labeller->feeds ? sites : draft->atlas->roots[0];
    return STATUS_OK;
}

Status open_labelled_tree(Workspace *space, const Catalog *catalog, LabelledTree *tree)
{
    int32_t nodes = catalog->node_count + 1, edges = catalog->by_site->link_count + 1;
    *tree = (LabelledTree){.place_of = TAKE(space, int32_t, nodes)};
    tree->node_at = TAKE(space, int32_t, nodes);
    tree->terminals_before = TAKE(space, int32_t, nodes + 1);
    tree->edges = TAKE(space, Edge, edges);
    tree->bundles = TAKE(space, EdgeRow, edges);
    TRY(space->shortage);
    memset(tree->place_of, -1, sizeof(int32_t) * (size_t)nodes);
    return STATUS_OK;
}

static inline void enter(Labeller *labeller, LabelledTree *tree, int32_t depth, int32_t node,
                         int32_t edge)
{
    const Catalog *catalog = labeller->draft->catalog;
    int32_t place = tree->place_of[node] = tree->places++;
    bool is_needed = node < catalog->node_count && must_reach(catalog, node);
    tree->node_at[place] = node;
    tree->terminals_before[place + 1] = tree->terminals_before[place] + is_needed;
    labeller->label_at[node] = 0;
    labeller->stack[depth] = (Visit){node, edge, 0, 0};
    tree->edges[edge].under[0] = place;
}

/* A node's ties, and then a source's feed. The root's are all feeds. False after the last. */
static inline bool next_tie(const Labeller *labeller, Visit *visit, Tie *tie)
{
    const Draft *draft = labeller->draft;
    const Catalog *catalog = draft->catalog;
    int32_t at = visit->next_tie++;
    if (visit->node == catalog->node_count) {
        int32_t feed = catalog->link_count + at;
        if (at < labeller->feeds)
            *tie = (Tie){catalog->by_site->links[feed].b, feed, -1};
        return at < labeller->feeds;
    }
    if (at < draft->degree[visit->node]) {
        *tie = draft->ties[visit->node][at];
        return true;
    }
    *tie = (Tie){catalog->node_count, labeller->feed_of[visit->node], -1};
    return at == draft->degree[visit->node] && tie->link >= 0;
}

/* Edges are numbered as they are met, so those of the tree come in the order of their places. */
void grow_tree(Labeller *labeller, LabelledTree *tree)
{
    while (tree->places > 0)
        tree->place_of[tree->node_at[--tree->places]] = -1;
    tree->terminals_before[0] = 0;
    tree->edge_count = 1;
    tree->edges[NO_EDGE] = (Edge){.link = -1};
    enter(labeller, tree, 0, labeller->root, NO_EDGE);
    for (int32_t depth = 0; depth >= 0;) {
        Visit *visit = &labeller->stack[depth];
        Tie tie;
        if (!next_tie(labeller, visit, &tie)) {
            Edge *edge = &tree->edges[visit->edge];
            edge->label = visit->label ^ labeller->label_at[visit->node];
            edge->under[1] = depth ? tree->places : 0;
            if (--depth >= 0)
                labeller->stack[depth].label ^= edge->label;
            continue;
        }
        int32_t other = tree->place_of[tie.node], edge = tree->edge_count;
        if (other > tree->place_of[visit->node] || tie.link == tree->edges[visit->edge].link)
            continue;
        tree->edges[tree->edge_count++] = (Edge){.link = tie.link, .slot = tie.slot};
        if (tie.slot >= 0)
            labeller->edge_of[tie.slot] = edge;
        if (other < 0) {
            enter(labeller, tree, ++depth, tie.node, edge);
        } else {
            uint64_t label = tree->edges[edge].label = scramble((uint64_t)edge);
            visit->label ^= label;
            labeller->label_at[tie.node] ^= label;
        }
    }
    tree->connected = tree->terminals_before[tree->places] == labeller->draft->atlas->terminals;
}

void find_bundles(Labeller *labeller, LabelledTree *tree, int32_t others)
{
    /* With c edges that close cycles, there are at most 3 c bundles. */
    int32_t most_bundles = MIN(3 * (tree->edge_count - tree->places) + 1, tree->edge_count);
    labeller->table_bits = bits_to_hold(2 * ((size_t)most_bundles + (size_t)others));
    memset(labeller->table, 0, sizeof(LabelEntry) << labeller->table_bits);
    tree->bundle_count = 0;
    for (int32_t at = 1; at < tree->edge_count; at++) {
        Edge *edge = &tree->edges[at];
        edge->bundle = -1;
        if (!edge->label)
            continue;
        LabelEntry *entry = claim_entry(labeller, edge->label);
        if (entry->bundle < 0)
            tree->bundles[entry->bundle = tree->bundle_count++] = (EdgeRow){at, at};
        EdgeRow *bundle = &tree->bundles[edge->bundle = entry->bundle];
        if (bundle->last != at)
            bundle->last = tree->edges[bundle->last].next = at;
    }
}
