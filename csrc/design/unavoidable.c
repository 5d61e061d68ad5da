#include "design/unavoidable.h"

#include "base/bits.h"
#include "base/causes.h"
#include "base/depth_first.h"
#include "base/elementary.h"
#include "design/sites.h"

/* Pairs of failures are left out where the likeliest, this many times over, is within every floor's
 * allowance. */
#define PAIR_MARGIN 1000

/* `hazards` gets, by node, those of the links and other nodes on which it depends. */
static double add_bridges_and_joints(const Graph *graph, const Visit *visits,
                                     const int32_t *reached, int32_t count, double *hazards)
{
    double whole = 0;
    hazards[reached[0]] = 0;
    for (int32_t i = 1; i < count; i++) {
        int32_t node = reached[i];
        const Visit *visit = &visits[node];
        Chance link = graph->links[visit->link].chance, joint = node_chance(graph, visit->parent);
        double of_link = hangs_on_link(visits, node) ? hazard_of(link) : 0;
        double of_joint = hangs_on_parent(visits, node) ? hazard_of(joint) : 0;
        hazards[node] = hazards[visit->parent] + of_link + of_joint;
        whole += visit->holds_terminal ? of_link : 0;
    }
    return whole;
}

static bool pairs_matter(const Catalog *catalog, const Graph *graph)
{
    double likeliest = 0;
    for (int32_t cause = 0; cause < cause_count(graph); cause++)
        likeliest = MAX(likeliest, cause_chance(graph, cause).down);
    return catalog->goal.site_floors &&
           PAIR_MARGIN * likeliest * likeliest > tightest_floor(catalog);
}

Status find_unavoidable(Workspace *space, const Catalog *catalog, int64_t work_limit,
                        double *site_downs, double *whole_down)
{
    Graph graph;
    Damage damage;
    TRY(best_graph(space, catalog, catalog->by_site, &graph));
    Visit *visits = TAKE_ZEROED(space, Visit, graph.node_count);
    int32_t *reached = TAKE(space, int32_t, graph.node_count);
    double *hazards = TAKE(space, double, graph.node_count);
    TRY(open_damage(space, &graph, &damage));
    int32_t root = catalog->is_source ? catalog->node_count : first_terminal(catalog->whole);
    for (int32_t node = 0; node < graph.node_count; node++)
        hazards[node] = INFINITY;
    int32_t count = explore_from(root, &damage.adjacency, catalog->whole, visits, reached);
    double whole = add_bridges_and_joints(&graph, visits, reached, count, hazards);
    for (int32_t site = 0; site < catalog->node_count; site++)
        whole += is_terminal(catalog->whole, site) && !visits[site].order ? INFINITY : 0;
    *whole_down = -portable_expm1(-whole - terminal_hazard(catalog));
    if (!catalog->is_source)
        return STATUS_OK;
    for (int32_t risk = 0; risk < graph.risks.count; risk++) {
        strike(&damage, cause_of_risk(&graph, risk), 1);
        TRY(search_from(space, &damage, root));
        strike(&damage, cause_of_risk(&graph, risk), -1);
        for (int32_t i = 0; i < count && damage.queued < count; i++)
            hazards[reached[i]] +=
                is_reached(&damage, reached[i]) ? 0 : hazard_of(graph.risks.chances[risk]);
    }
    SiteChances chances = {.lost = 1};
    if (pairs_matter(catalog, &graph))
        TRY(solve_sites(space, catalog, &graph, work_limit, NULL, &chances));
    for (int32_t site = 0; site < catalog->node_count; site++) {
        site_downs[site] = -portable_expm1(-hazards[site] - hazard_of(node_chance(&graph, site)));
        if (chances.lost < 1)
            site_downs[site] = MAX(site_downs[site], site_chance(&chances, site, false).down);
    }
    return STATUS_OK;
}
