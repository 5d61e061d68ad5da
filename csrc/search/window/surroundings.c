#include "search/window/surroundings.h"

#include "base/bits.h"
#include "base/bridges.h"

#define KEPT_OF_CHAIN 3 /* the customers that are tightest from either end, and on a cycle */

/* The outside is a graph on the outline's places, in which place 0 is all sources outside. */
typedef struct {
    Workspace *space;
    const Draft *draft;
    const Outline *outline;
    const int32_t *node_of;
    const uint8_t *is_held;
    Graph graph;
    int32_t *candidates; /* by link */
    Adjacency adjacency;
    uint8_t *is_bridge;
    int32_t *blob_of; /* by place, as disjoint sets: the places that two paths join */
    /* The rest is by blob. */
    Stand *stands;
    int32_t *degree; /* of its bridges that are left */
    uint8_t *is_pinned;
    int32_t *node; /* in the window, or -1 */
    Surroundings *found;
} Outside;

static Stand stand_of(const Walker *walker, int32_t site)
{
    const Atlas *atlas = walker->draft.atlas;
    const Catalog *catalog = atlas->catalog;
    Stand stand = {weight_at(catalog, site), INFINITY, must_reach(catalog, site),
                   is_source(catalog, site)};
    if (atlas->most_site_hazard && atlas->most_site_hazard[site] < DISCONNECTED)
        stand.spare = atlas->most_site_hazard[site] - walker->estimates.site_hazards[site];
    return stand;
}

static void absorb(Stand *into, Stand other)
{
    into->weight += other.weight;
    into->spare = MIN(into->spare, other.spare);
    into->is_needed |= other.is_needed;
    into->is_source |= other.is_source;
}

static int32_t place_outside(const Outside *outside, int32_t site)
{
    bool is_root = outside->node_of[site] < 0 && is_source(outside->draft->catalog, site);
    return is_root ? 0 : outside->outline->place_of[site];
}

static Status list_links(Outside *outside)
{
    const Draft *draft = outside->draft;
    Graph *graph = &outside->graph;
    *graph = (Graph){.node_count = outside->outline->count,
                     .links = TAKE(outside->space, Link, draft->count)};
    outside->candidates = TAKE(outside->space, int32_t, draft->count);
    TRY(outside->space->shortage);
    for (int32_t i = 0; i < draft->count; i++) {
        const Slot *slot = &draft->slots[draft->slot_of[draft->built[i]]];
        if ((outside->node_of[slot->a] >= 0 && outside->node_of[slot->b] >= 0) ||
            outside->outline->place_of[slot->a] < 0)
            continue;
        /* What no design can avoid is the same in all, and is allowed for in the spares. */
        double down = draft->atlas->is_bridge[slot->link] ? 0 : slot->down;
        outside->candidates[graph->link_count] = slot->link;
        graph->links[graph->link_count++] = (Link){
            place_outside(outside, slot->a), place_outside(outside, slot->b), {1 - down, down}};
    }
    outside->is_bridge = TAKE_ZEROED(outside->space, uint8_t, graph->link_count);
    TRY(build_adjacency(outside->space, graph, &outside->adjacency));
    return mark_bridges(outside->space, graph->node_count, &outside->adjacency, NULL, 0,
                        outside->is_bridge);
}

/* Afterwards the graph has only the bridges, between blobs. */
static Status form_blobs(Outside *outside, const Walker *walker)
{
    Graph *graph = &outside->graph;
    int32_t places = graph->node_count, *blob_of = outside->blob_of, bridges = 0;
    reset_sets(blob_of, places);
    for (int32_t i = 0; i < graph->link_count; i++)
        if (!outside->is_bridge[i])
            unite_sets(blob_of, graph->links[i].a, graph->links[i].b);
    for (int32_t place = 0; place < places; place++) {
        int32_t blob = blob_of[place] = find_set(blob_of, place),
                site = outside->outline->twigs[place].site;
        outside->stands[place] = (Stand){.spare = INFINITY};
        outside->node[place] = -1;
        if (place && outside->node_of[site] < 0)
            absorb(&outside->stands[is_source(walker->draft.catalog, site) ? 0 : blob],
                   stand_of(walker, site));
        else
            outside->is_pinned[blob] = place || walker->draft.catalog->is_source;
    }
    for (int32_t i = 0; i < graph->link_count; i++) {
        Link link = graph->links[i];
        if (!outside->is_bridge[i])
            continue;
        outside->candidates[bridges] = outside->candidates[i];
        graph->links[bridges++] = (Link){blob_of[link.a], blob_of[link.b], link.chance};
        outside->degree[blob_of[link.a]]++;
        outside->degree[blob_of[link.b]]++;
    }
    graph->link_count = bridges;
    return build_adjacency(outside->space, graph, &outside->adjacency);
}

/* Of a blob's bridges that are left, one that is not `link`. */
static Arc way_on(const Outside *outside, int32_t blob, int32_t link)
{
    const Arc *arc = &outside->adjacency.arcs[outside->adjacency.start[blob]];
    while (!outside->is_bridge[arc->link] || arc->link == link)
        arc++;
    return *arc;
}

static void fold_trees(Outside *outside)
{
    memset(outside->is_bridge, 1, (size_t)outside->graph.link_count);
    for (int32_t first = 0; first < outside->graph.node_count; first++) {
        for (int32_t blob = first; outside->degree[blob] == 1 && !outside->is_pinned[blob];) {
            Arc only = way_on(outside, blob, -1);
            outside->is_bridge[only.link] = false;
            absorb(&outside->stands[only.node], outside->stands[blob]);
            outside->degree[blob]--;
            outside->degree[blob = only.node]--;
        }
    }
}

static int32_t add_node(Outside *outside, int32_t blob)
{
    outside->found->stands[outside->found->node_count] = outside->stands[blob];
    return outside->node[blob] = outside->found->node_count++;
}

/* A site that is alone in its blob stands for it. Others are tied to a node that is added. */
static void add_pinned_nodes(Outside *outside, const int32_t *sites, int32_t count)
{
    Surroundings *found = outside->found;
    if (outside->stands[0].is_source)
        add_node(outside, 0);
    for (int32_t node = 0; node < count; node++) {
        int32_t place = outside->outline->place_of[sites[node]];
        if (place < 0)
            continue;
        int32_t blob = outside->blob_of[place];
        if (outside->node[blob] >= 0) {
            found->links[found->link_count++] = (Skeleton){node, outside->node[blob], 0, {NULL, 0}};
        } else {
            outside->node[blob] = node;
            absorb(&found->stands[node], outside->stands[blob]);
        }
    }
}

typedef struct {
    int32_t blob, link; /* the link leads to it */
    double along;       /* the hazard from the chain's start */
} Stop;

static Status add_link(Outside *outside, const Stop *from, const Stop *to)
{
    const Graph *full = outside->draft->catalog->by_site;
    Surroundings *found = outside->found;
    Stand *first = &found->stands[outside->node[from->blob]],
          *last = &found->stands[outside->node[to->blob]];
    double hazard = to->along - from->along;
    int32_t most_risks = 0, risk_count = 0;
    for (const Stop *stop = from + 1; stop <= to; stop++)
        most_risks += exposure_of(full, stop->link).count;
    int32_t *risks = most_risks ? TAKE(outside->space, int32_t, most_risks) : NULL;
    TRY(outside->space->shortage);
    for (const Stop *stop = from + 1; stop <= to; stop++) {
        Exposure own = exposure_of(full, stop->link);
        for (int32_t i = 0; i < own.count; i++) {
            bool is_new = outside->is_held[own.risks[i]];
            for (int32_t j = 0; j < risk_count && is_new; j++)
                is_new = risks[j] != own.risks[i];
            if (is_new)
                risks[risk_count++] = own.risks[i];
        }
        if (stop == to)
            break;
        /* Shared like this, a weight loses just as much to each link's failure. */
        Stand passed = outside->stands[stop->blob];
        double share = hazard > 0 ? (stop->along - from->along) / hazard : 0;
        absorb(first, (Stand){passed.weight * (1 - share), INFINITY, passed.is_needed, false});
        absorb(last, (Stand){passed.weight * share, INFINITY, passed.is_needed, false});
    }
    found->links[found->link_count++] =
        (Skeleton){outside->node[from->blob], outside->node[to->blob], hazard, {risks, risk_count}};
    return STATUS_OK;
}

static Status add_chain(Outside *outside, const Stop *stops, int32_t count)
{
    int32_t kept[KEPT_OF_CHAIN] = {0};
    double least[KEPT_OF_CHAIN] = {INFINITY, INFINITY, INFINITY};
    for (int32_t at = 1; at < count - 1; at++) {
        double allowance = outside->stands[stops[at].blob].spare +
                           outside->outline->twigs[stops[at].blob].exposure;
        for (int side = 0; side < KEPT_OF_CHAIN; side++) {
            double room = allowance + (side - 1) * stops[at].along;
            kept[side] = room < least[side] ? at : kept[side];
            least[side] = MIN(least[side], room);
        }
    }
    for (int32_t from = 0, at = 1; at < count; at++) {
        if (at == kept[0] || at == kept[1] || at == kept[2])
            add_node(outside, stops[at].blob);
        if (outside->node[stops[at].blob] < 0)
            continue;
        TRY(add_link(outside, &stops[from], &stops[at]));
        from = at;
    }
    return STATUS_OK;
}

static Status add_chains(Outside *outside)
{
    Stop *stops = TAKE(outside->space, Stop, outside->graph.node_count);
    TRY(outside->space->shortage);
    for (int32_t blob = 0; blob < outside->graph.node_count; blob++)
        if (outside->node[blob] < 0 && outside->degree[blob] &&
            (outside->degree[blob] > 2 || outside->is_pinned[blob]))
            add_node(outside, blob);
    for (int32_t blob = 0; blob < outside->graph.node_count; blob++) {
        FOR_ARCS(first, &outside->adjacency, blob) {
            if (outside->node[blob] < 0 || !outside->is_bridge[first->link])
                continue;
            int32_t count = 1;
            stops[0] = (Stop){blob, -1, 0};
            for (Arc arc = *first;; arc = way_on(outside, arc.node, arc.link), count++) {
                double along = stops[count - 1].along + outside->graph.links[arc.link].chance.down;
                stops[count] = (Stop){arc.node, outside->candidates[arc.link], along};
                outside->is_bridge[arc.link] = false;
                if (outside->node[arc.node] >= 0)
                    break;
            }
            TRY(add_chain(outside, stops, count + 1));
        }
    }
    return STATUS_OK;
}

Status sum_up_surroundings(Walker *walker, const int32_t *sites, int32_t count,
                           const int32_t *node_of, const uint8_t *is_held, Surroundings *found)
{
    Workspace *space = walker->space;
    const Outline *outline = &walker->mover.outline;
    int32_t places = outline->count;
    Outside outside = {.space = space,
                       .draft = &walker->draft,
                       .outline = outline,
                       .node_of = node_of,
                       .is_held = is_held,
                       .found = found};
    *found = (Surroundings){TAKE(space, Stand, count + places), count,
                            TAKE(space, Skeleton, count + places), 0};
    outside.blob_of = TAKE(space, int32_t, places);
    outside.stands = TAKE(space, Stand, places);
    outside.degree = TAKE_ZEROED(space, int32_t, places);
    outside.is_pinned = TAKE_ZEROED(space, uint8_t, places);
    outside.node = TAKE(space, int32_t, places);
    TRY(list_links(&outside));
    for (int32_t node = 0; node < count; node++)
        found->stands[node] = stand_of(walker, sites[node]);
    TRY(form_blobs(&outside, walker));
    fold_trees(&outside);
    add_pinned_nodes(&outside, sites, count);
    TRY(add_chains(&outside));
    return spend(space, 90 * (int64_t)places);
}
