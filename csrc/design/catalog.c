#include "design/catalog.h"

#include <string.h>

#include "base/bits.h"

double terminal_hazard(const Catalog *catalog)
{
    double hazard = 0;
    for (int32_t node = 0; catalog->nodes && node < catalog->node_count; node++)
        if (is_terminal(catalog->whole, node))
            hazard += hazard_of(catalog->nodes[node]);
    return hazard;
}

int best_level(const Catalog *catalog, int32_t link)
{
    int best = catalog->links[link].existing;
    for (int level = 1; level <= catalog->links[link].top_level; level++) {
        double gain = reliability_at(catalog, link, level) - reliability_at(catalog, link, best);
        if (gain > 0 || (gain == 0 && is_allowed(catalog, link, level) &&
                         price_at(catalog, link, level) < price_at(catalog, link, best)))
            best = level;
    }
    return best;
}

/* Lists the built links from `first` on, of eight or fewer. Designs are sparse, so most words are
 * zero; in the others, a branch for each link could not be predicted. */
static inline int32_t list_built(const uint8_t *levels, int32_t first, int32_t links,
                                 int32_t *built)
{
    uint64_t word = 1;
    if (first + 8 <= links)
        memcpy(&word, levels + first, sizeof word);
    int32_t count = 0;
    for (int32_t link = first; word && link < MIN(first + 8, links); link++) {
        built[count] = link;
        count += levels[link] != 0;
    }
    return count;
}

double design_cost(const Catalog *catalog, const uint8_t *levels)
{
    double cost = 0;
    int32_t built[64 + 8], count = 0;
    for (int32_t first = 0; first < catalog->link_count; first += 8) {
        count += list_built(levels, first, catalog->link_count, built + count);
        if (count < 64 && first + 8 < catalog->link_count)
            continue;
        for (int32_t i = 0; i < count; i++)
            cost += price_at(catalog, built[i], levels[built[i]]);
        count = 0;
    }
    return cost;
}

Status graph_of_links(Workspace *space, const Catalog *catalog, const Graph *full,
                      const int32_t *links, int32_t count, const uint8_t *levels, Graph *graph)
{
    *graph = *full;
    graph->link_count = count + full->link_count - catalog->link_count;
    graph->links = TAKE(space, Link, graph->link_count);
    if (full->risks.exposures)
        graph->risks.exposures = TAKE(space, Exposure, graph->link_count);
    TRY(space->shortage);
    for (int32_t i = 0; i < graph->link_count; i++) {
        int32_t link = i < count ? links[i] : catalog->link_count + i - count;
        graph->links[i] = i < count ? (Link){catalog->links[link].a, catalog->links[link].b,
                                             chance_of(reliability_at(catalog, link, levels[link]))}
                                    : full->links[link];
        if (full->risks.exposures)
            graph->risks.exposures[i] = full->risks.exposures[link];
    }
    return STATUS_OK;
}

Status design_graph(Workspace *space, const Catalog *catalog, const Graph *full,
                    const uint8_t *levels, Graph *graph)
{
    int32_t count = 0, *built = TAKE(space, int32_t, catalog->link_count);
    TRY(space->shortage);
    for (int32_t first = 0; first < catalog->link_count; first += 8)
        count += list_built(levels, first, catalog->link_count, built + count);
    TRY(graph_of_links(space, catalog, full, built, count, levels, graph));
    return spend(space, catalog->link_count / 4 + 5 * (int64_t)count);
}

Status best_graph(Workspace *space, const Catalog *catalog, const Graph *full, Graph *graph)
{
    uint8_t *levels = TAKE(space, uint8_t, catalog->link_count);
    TRY(space->shortage);
    for (int32_t link = 0; link < catalog->link_count; link++) {
        int level = best_level(catalog, link);
        levels[link] = (uint8_t)(reliability_at(catalog, link, level) > 0 ? level : 0);
    }
    return design_graph(space, catalog, full, levels, graph);
}
