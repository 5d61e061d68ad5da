#include "search/window/window.h"

#include "base/bits.h"
#include "search/window/surroundings.h"

Status take_site_numbers(Workspace *space, const Catalog *catalog, int32_t **numbers)
{
    *numbers = TAKE(space, int32_t, catalog->node_count);
    TRY(space->shortage);
    memset(*numbers, -1, sizeof **numbers * (size_t)catalog->node_count);
    return STATUS_OK;
}

typedef struct {
    int32_t *sites, count;
    int32_t *node_of; /* by site */
} Inside;

/* What hangs on the map by one way, and must be connected, can only change its level. */
static void gather_sites(Walker *whole, int32_t centre, int32_t size, int32_t most, Inside *inside)
{
    const Draft *draft = &whole->draft;
    const Atlas *atlas = draft->atlas;
    Router *router = &whole->mover.router;
    bool takes_twigs = atlas->has_choice_of_level && random_below(&whole->random, 2);
    begin_paths(router, 0, INFINITY);
    offer(router, centre, 0, -1);
    for (int32_t site, ends = 0;
         ends < 2 * size && inside->count < most && (site = next_nearest(router)) >= 0;) {
        bool is_taken = takes_twigs || !atlas->is_pendant[site] || !draft->degree[site];
        if (is_taken) {
            inside->node_of[site] = inside->count;
            inside->sites[inside->count++] = site;
        }
        FOR_LINKS_AT(tie, draft, site) {
            ends += is_taken && (takes_twigs || !atlas->is_pendant[tie->node]);
            double price = atlas->best[tie->link] ? atlas->least_price[tie->link] : 0;
            offer(router, tie->node, router->distance[site] + price, tie->link);
        }
        step_from(router, site);
    }
}

static bool is_listed_from(const Inside *inside, int32_t site, int32_t other)
{
    return inside->node_of[other] > inside->node_of[site];
}

/* Existing links that are of no use are missing from the atlas, but not from the draft. */
static Status list_candidates(Walker *whole, const Inside *inside, Window *window, uint8_t *is_held)
{
    const Draft *draft = &whole->draft;
    int32_t most = 0;
    for (int32_t node = 0; node < inside->count; node++)
        most += degree_of(&draft->atlas->near, inside->sites[node]) +
                draft->degree[inside->sites[node]];
    window->candidates = TAKE(whole->space, int32_t, most);
    TRY(whole->space->shortage);
    for (const int32_t *site = inside->sites; site < inside->sites + inside->count; site++) {
        FOR_ARCS(arc, &draft->atlas->near, *site)
            if (is_listed_from(inside, *site, arc->node) && !draft->levels[arc->link])
                window->candidates[window->count++] = arc->link;
        FOR_LINKS_AT(tie, draft, *site) {
            if (is_listed_from(inside, *site, tie->node)) {
                window->candidates[window->count++] = tie->link;
                window->built++;
            }
        }
    }
    for (int32_t i = 0; i < window->count; i++) {
        Exposure exposure = exposure_of(draft->catalog->by_site, window->candidates[i]);
        for (int32_t j = 0; j < exposure.count; j++)
            is_held[exposure.risks[j]] = true;
    }
    return spend(whole->space, 10 * (int64_t)most);
}

static Status copy_links(Workspace *space, const Catalog *full, const Inside *inside,
                         const Surroundings *around, Window *window)
{
    int32_t count = window->count + around->link_count, most_types = around->link_count;
    for (int32_t i = 0; i < window->count; i++)
        most_types += full->links[window->candidates[i]].top_level;
    Candidate *links = TAKE(space, Candidate, count);
    LinkType *types = TAKE(space, LinkType, most_types);
    Graph *graph = &window->graph;
    *graph = (Graph){.links = TAKE(space, Link, count + around->node_count),
                     .risks = full->by_site->risks};
    if (graph->risks.exposures)
        graph->risks.exposures = TAKE_ZEROED(space, Exposure, count + around->node_count);
    TRY(space->shortage);
    int32_t type_count = 0, last_menu = -1;
    for (int32_t i = 0; i < window->count; i++) {
        Candidate link = full->links[window->candidates[i]];
        if (link.menu != last_menu) {
            memcpy(types + type_count, full->types + link.menu, sizeof *types * link.top_level);
            type_count += link.top_level;
        }
        last_menu = link.menu;
        link.menu = type_count - link.top_level;
        link.a = inside->node_of[link.a];
        link.b = inside->node_of[link.b];
        links[i] = link;
        if (graph->risks.exposures)
            graph->risks.exposures[i] = exposure_of(full->by_site, window->candidates[i]);
    }
    for (int32_t i = window->count; i < count; i++) {
        Skeleton link = around->links[i - window->count];
        links[i] = (Candidate){
            .a = link.a, .b = link.b, .menu = type_count, .top_level = 1, .existing = 1};
        types[type_count++] = (LinkType){.reliability = 1 / (1 + link.hazard)};
        if (graph->risks.exposures)
            graph->risks.exposures[i] = link.exposure;
    }
    for (; graph->link_count < count; graph->link_count++)
        graph->links[graph->link_count] =
            (Link){links[graph->link_count].a, links[graph->link_count].b, CERTAIN};
    window->catalog = (Catalog){.node_count = around->node_count,
                                .link_count = count,
                                .links = links,
                                .types = types,
                                .goal = full->goal,
                                .whole = graph,
                                .by_site = graph};
    return STATUS_OK;
}

static Status copy_held_sites(Workspace *space, const Catalog *full, const Inside *inside,
                              Catalog *catalog)
{
    int32_t risks = full->by_site->risks.count;
    if (!risks)
        return STATUS_OK;
    int32_t *start = TAKE(space, int32_t, risks + 1),
            *sites = TAKE(space, int32_t, full->risk_start[risks]);
    TRY(space->shortage);
    start[0] = 0;
    for (int32_t risk = 0; risk < risks; risk++) {
        start[risk + 1] = start[risk];
        for (int32_t at = full->risk_start[risk]; at < full->risk_start[risk + 1]; at++)
            if (inside->node_of[full->risk_sites[at]] >= 0)
                sites[start[risk + 1]++] = inside->node_of[full->risk_sites[at]];
    }
    catalog->risk_start = start;
    catalog->risk_sites = sites;
    return STATUS_OK;
}

/* The floors of the sites are still to be set. */
static Status copy_sites(Workspace *space, const Catalog *full, const Inside *inside,
                         const Surroundings *around, Window *window)
{
    Catalog *catalog = &window->catalog;
    Graph *graph = &window->graph;
    int32_t count = around->node_count;
    uint8_t *is_needed = TAKE_ZEROED(space, uint8_t, count + 1),
            *is_fed = TAKE(space, uint8_t, count);
    double *weights = TAKE(space, double, count);
    Chance *floors = TAKE(space, Chance, count), *chances = TAKE(space, Chance, count + 1);
    TRY(space->shortage);
    for (int32_t node = 0; node < count; node++) {
        is_needed[node] = around->stands[node].is_needed;
        weights[node] = around->stands[node].weight;
        floors[node] = IMPOSSIBLE;
        chances[node] =
            node < inside->count ? node_chance(full->by_site, inside->sites[node]) : CERTAIN;
        if ((is_fed[node] = around->stands[node].is_source))
            graph->links[graph->link_count++] = (Link){count, node, CERTAIN};
    }
    chances[count] = CERTAIN;
    graph->node_count = count + (full->is_source != NULL);
    graph->terminal = is_needed;
    catalog->terminal = is_needed;
    catalog->nodes = graph->nodes = full->by_site->nodes ? chances : NULL;
    catalog->is_source = full->is_source ? is_fed : NULL;
    catalog->goal.weights = full->goal.weights ? weights : NULL;
    catalog->goal.site_floors = full->goal.site_floors ? floors : NULL;
    return copy_held_sites(space, full, inside, catalog);
}

/* A site has as many free ports as it has in the whole design. */
static Status copy_ports(const Walker *whole, const Inside *inside, Window *window)
{
    const Draft *draft = &whole->draft;
    Catalog *catalog = &window->catalog;
    int32_t *ports = TAKE_ZEROED(whole->space, int32_t, catalog->node_count);
    TRY(whole->space->shortage);
    for (int32_t link = 0; link < catalog->link_count; link++) {
        bool is_built = link >= window->count || draft->levels[window->candidates[link]];
        ports[catalog->links[link].a] += is_built;
        ports[catalog->links[link].b] += is_built;
    }
    for (int32_t node = 0; node < inside->count; node++) {
        int32_t site = inside->sites[node];
        ports[node] +=
            MIN(draft->catalog->goal.ports[site] - draft->degree[site], catalog->link_count);
    }
    catalog->goal.ports = ports;
    return STATUS_OK;
}

void levels_within(const Window *window, const uint8_t *levels, uint8_t *within)
{
    for (int32_t link = 0; link < window->catalog.link_count; link++)
        within[link] = link < window->count ? levels[window->candidates[link]] : 1;
}

/* Whatever the window does not see is taken to stay as it is. */
static Status take_stand(Walker *whole, const Surroundings *around, Window *window)
{
    Walker *walker = &window->walker;
    Atlas *atlas = &window->atlas;
    uint8_t *levels = TAKE(whole->space, uint8_t, window->catalog.link_count);
    TRY(open_walker(whole->space, atlas, random_stream(random_word(&whole->random), 0), walker));
    levels_within(window, whole->draft.levels, levels);
    load_levels(&walker->draft, levels);
    window->catalog.goal.budget -= whole->draft.cost - walker->draft.cost;
    TRY(refresh(walker));
    if (estimate_promises(walker->judge, &walker->estimates)) {
        atlas->unseen_other = whole->estimates.other - walker->estimates.other;
        for (int32_t node = 0; node < around->node_count && atlas->most_site_hazard; node++) {
            double now = walker->estimates.site_hazards[node], spare = around->stands[node].spare;
            if (isfinite(spare))
                atlas->most_site_hazard[node] = MAX(now * (1 + 1e-9) + spare, now / 2);
        }
    }
    if (walker->score.now.hazard < DISCONNECTED)
        atlas->unseen_hazard = whole->score.now.hazard - walker->score.now.hazard;
    walker->score.most_hazard = whole->score.most_hazard;
    walker->score.weight = whole->score.weight;
    walker->score.stiffness = whole->score.stiffness;
    walker->mover.keeps_ports = whole->mover.keeps_ports;
    TRY(refresh(walker));
    record_if_best(walker);
    return STATUS_OK;
}

static Status fill_window(Walker *whole, const Inside *inside, Window *window)
{
    Workspace *space = whole->space;
    const Atlas *atlas = whole->draft.atlas;
    const Catalog *full = atlas->catalog;
    Surroundings around;
    uint8_t *is_held = TAKE_ZEROED(space, uint8_t, full->by_site->risks.count);
    TRY(list_candidates(whole, inside, window, is_held));
    if (!window->count)
        return STATUS_OK;
    estimate_promises(whole->judge, &whole->estimates);
    read_outline(&whole->mover.outline);
    TRY(sum_up_surroundings(whole, inside->sites, inside->count, inside->node_of, is_held,
                            &around));
    TRY(copy_links(space, full, inside, &around, window));
    TRY(copy_sites(space, full, inside, &around, window));
    if (full->goal.ports)
        TRY(copy_ports(whole, inside, window));
    TRY(build_atlas(space, &window->catalog, atlas->most_price, &window->atlas));
    window->atlas.is_window = true;
    window->atlas.is_routed = atlas->is_routed;
    window->atlas.most_other = atlas->most_other;
    TRY(spend(space, 300 * (int64_t)window->count + take_work(&whole->mover)));
    return take_stand(whole, &around, window);
}

Status open_window(Walker *whole, int32_t *numbers, int32_t centre, int32_t size, Window *window)
{
    int32_t most =
        (int32_t)MIN(WINDOW_SITES_PER_LINK * (int64_t)size, whole->draft.catalog->node_count);
    Inside inside = {TAKE(whole->space, int32_t, most), 0, numbers};
    TRY(whole->space->shortage);
    window->count = window->built = 0;
    gather_sites(whole, centre, size, most, &inside);
    Status status = fill_window(whole, &inside, window);
    while (inside.count > 0)
        numbers[inside.sites[--inside.count]] = -1;
    return status;
}
