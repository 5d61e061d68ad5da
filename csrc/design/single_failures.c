#include "design/single_failures.h"

#include "base/bits.h"
#include "base/bridges.h"
#include "base/causes.h"

#define MOST_COUNTED 1000 /* each takes a search of the whole design */

typedef struct {
    const Catalog *catalog;
    Damage damage;
    int32_t *deaths; /* by node: how many causes have taken it down */
} Outage;

static void take_down(Outage *outage, int32_t cause, int32_t change)
{
    const Catalog *catalog = outage->catalog;
    int32_t node = cause - outage->damage.graph->link_count;
    int32_t risk = node - outage->damage.graph->node_count;
    strike(&outage->damage, cause, change);
    if (node >= 0 && risk < 0)
        outage->deaths[node] += change;
    for (int32_t at = 0;
         risk >= 0 && at < catalog->risk_start[risk + 1] - catalog->risk_start[risk]; at++)
        outage->deaths[catalog->risk_sites[catalog->risk_start[risk] + at]] += change;
}

/* A terminal that is itself up and cannot reach a source or, without sources, the others; or -1. */
static Status find_cut_off(Workspace *space, Outage *outage, int32_t *lost)
{
    const Catalog *catalog = outage->catalog;
    bool has_searched = catalog->is_source != NULL;
    *lost = -1;
    if (has_searched)
        TRY(search_from(space, &outage->damage, catalog->node_count));
    for (int32_t site = 0; site < catalog->node_count && *lost < 0; site++) {
        if (!is_terminal(catalog->whole, site) || outage->deaths[site])
            continue;
        if (!has_searched)
            TRY(search_from(space, &outage->damage, site));
        has_searched = true;
        *lost = is_reached(&outage->damage, site) ? -1 : site;
    }
    return STATUS_OK;
}

static Status count_if_cut_off(Workspace *space, Outage *outage, int32_t cause,
                               SingleFailures *found)
{
    int32_t lost;
    TRY(find_cut_off(space, outage, &lost));
    if (lost >= 0 && found->count++ == 0)
        *found = (SingleFailures){1, cause, lost};
    return STATUS_OK;
}

/* Flags the links on no cycle, where those that are blocked are not there. */
static Status find_bridges(Workspace *space, const Graph *graph, const int32_t *blockers,
                           uint8_t *is_bridge)
{
    Mark mark = space->top;
    Graph open = *graph;
    Adjacency adjacency;
    open.links = TAKE(space, Link, graph->link_count);
    TRY(space->shortage);
    for (int32_t i = 0; i < graph->link_count; i++) {
        open.links[i] = graph->links[i];
        open.links[i].b = blockers && blockers[i] ? open.links[i].a : open.links[i].b;
    }
    TRY(build_adjacency(space, &open, &adjacency));
    TRY(mark_bridges(space, graph->node_count, &adjacency, NULL, 0, is_bridge));
    release(space, mark);
    return STATUS_OK;
}

/* No other link has the ends of a bridge, so the design's are told by those. */
static Status excuse_bridges(Workspace *space, const Catalog *catalog, const Damage *design,
                             uint8_t *is_suspect)
{
    Mark mark = space->top;
    Graph full;
    TRY(best_graph(space, catalog, catalog->by_site, &full));
    uint8_t *is_bridge = TAKE_ZEROED(space, uint8_t, full.link_count);
    TRY(find_bridges(space, &full, NULL, is_bridge));
    for (int32_t link = 0; link < full.link_count; link++) {
        int32_t a = full.links[link].a, b = full.links[link].b;
        if (!is_bridge[link])
            continue;
        if (degree_of(&design->adjacency, b) < degree_of(&design->adjacency, a))
            SWAP(int32_t, a, b);
        FOR_ARCS(arc, &design->adjacency, a)
            is_suspect[arc->link] &= arc->node != b;
    }
    release(space, mark);
    return STATUS_OK;
}

Status count_single_failures(Workspace *space, const Catalog *catalog, const Graph *by_site,
                             SingleFailures *found)
{
    Outage outage = {.catalog = catalog,
                     .deaths = TAKE_ZEROED(space, int32_t, by_site->node_count)};
    uint8_t *is_suspect = TAKE_ZEROED(space, uint8_t, by_site->link_count);
    TRY(open_damage(space, by_site, &outage.damage));
    for (int32_t cause = 0; cause < cause_count(by_site); cause++)
        if (cause_chance(by_site, cause).up == 0)
            take_down(&outage, cause, 1);
    TRY(find_bridges(space, by_site, outage.damage.blockers, is_suspect));
    if (catalog->goal.excuses_bridges)
        TRY(excuse_bridges(space, catalog, &outage.damage, is_suspect));
    *found = (SingleFailures){0, -1, -1};
    TRY(count_if_cut_off(space, &outage, -1, found));
    for (int32_t cause = 0; cause < cause_count(by_site) && found->count < MOST_COUNTED; cause++) {
        bool is_idle = cause < by_site->link_count
                           ? !is_suspect[cause]
                           : outage.damage.start[cause] == outage.damage.start[cause + 1];
        if (is_idle || cause_chance(by_site, cause).down == 0)
            continue;
        take_down(&outage, cause, 1);
        TRY(count_if_cut_off(space, &outage, cause, found));
        take_down(&outage, cause, -1);
    }
    return STATUS_OK;
}
