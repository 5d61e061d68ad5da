#include "exact/site_plan.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "exact/order.h"

#define WORK_PER_STATE 16
#define OVER_WHOLE 10 /* about how many times the work of one figure for the whole network */
/* A few greedy orders tell a mesh from a network that is far too wide. */
#define GLANCE_PER_LINK 1000.0
#define HOPELESS_EXCESS 100
/* What one more slot multiplies the states by, on a mesh. */
#define GROWTH 3.0
#define GROWTH_IF_FAILING 4.0

/* What the root reaches, in the order of a search from it, with parallel links merged. */
static Status take_component(Workspace *space, const Graph *graph, const double *flows,
                             Graph *component, SitePlan *found)
{
    Adjacency adjacency;
    *component = (Graph){.node_count = 1, .links = TAKE(space, Link, graph->link_count + 1)};
    component->nodes = TAKE(space, Chance, graph->node_count + 1);
    found->sites = TAKE(space, int32_t, graph->node_count);
    found->link_flows = TAKE_ZEROED(space, double, graph->link_count + 1);
    int32_t *number = TAKE(space, int32_t, graph->node_count);
    int32_t *link_to = TAKE(space, int32_t, graph->node_count);
    TRY(build_adjacency(space, graph, &adjacency));
    memset(number, -1, sizeof *number * (size_t)graph->node_count);
    memset(link_to, -1, sizeof *link_to * (size_t)graph->node_count);
    number[found->sites[0] = graph->node_count - 1] = 0;
    for (int32_t node = 0; node < component->node_count; node++) {
        int32_t first = component->link_count;
        component->nodes[node] = node_chance(graph, found->sites[node]);
        FOR_ARCS(arc, &adjacency, found->sites[node]) {
            if (number[arc->node] < 0)
                found->sites[number[arc->node] = component->node_count++] = arc->node;
            if (number[arc->node] <= node)
                continue;
            if (link_to[arc->node] < first)
                component->links[link_to[arc->node] = component->link_count++] =
                    (Link){node, number[arc->node], IMPOSSIBLE};
            Chance own = graph->links[arc->link].chance;
            Chance *merged = &component->links[link_to[arc->node]].chance;
            double *flow = &found->link_flows[link_to[arc->node]];
            *flow = *flow * own.down + (flows ? flows[arc->link] : 0) * merged->down;
            *merged = either(*merged, own);
        }
    }
    return STATUS_OK;
}

/* Until a source has entered, the root's slot adds no states. */
static double work_of(const Plan *plan, double growth)
{
    double work = 0, states[MAX_WIDTH + 1] = {1, 1};
    for (int width = 2; width <= MAX_WIDTH; width++)
        states[width] = states[width - 1] * (width < 5 ? growth - 1 : growth + 0.02 * width);
    bool is_fed = false;
    for (const Op *op = plan->ops; op < plan->ops + plan->count; op++) {
        is_fed |= op->kind == OP_JOIN && op->other_slot == 0;
        work += 100 + WORK_PER_STATE * states[op->width - !is_fed];
    }
    return work;
}

Status plan_sites(Workspace *space, const Graph *graph, const double *flows, double work_ceiling,
                  SitePlan *found)
{
    Graph component;
    Adjacency adjacency;
    Order order;
    found->work = INFINITY;
    TRY(take_component(space, graph, flows, &component, found));
    TRY(build_adjacency(space, &component, &adjacency));
    double ceiling = work_ceiling / OVER_WHOLE, glance = GLANCE_PER_LINK * component.link_count;
    TRY(find_order(space, &component, &adjacency, true, MIN(glance, ceiling), &order));
    if (order.work > HOPELESS_EXCESS * ceiling)
        return STATUS_OK;
    if (MIN(order.work, ceiling) > glance)
        TRY(find_order(space, &component, &adjacency, true, ceiling, &order));

    /* The root waits for one more node, which comes last, and whose entry is then cut off. */
    int32_t count = component.node_count++;
    component.nodes[count] = CERTAIN;
    component.links[component.link_count++] = (Link){0, count, IMPOSSIBLE};
    int32_t *nodes = TAKE(space, int32_t, count + 1);
    TRY(build_adjacency(space, &component, &adjacency));
    for (int is_reversed = 0; is_reversed < 2; is_reversed++) {
        int32_t placed = 1;
        for (int32_t at = 0; at < count; at++)
            if (order.nodes[is_reversed ? count - 1 - at : at])
                nodes[placed++] = order.nodes[is_reversed ? count - 1 - at : at];
        nodes[0] = 0;
        nodes[count] = count;
        Plan plan;
        Status status = make_plan(space, &component, &adjacency, nodes, &plan);
        if (status == STATUS_TOO_HARD)
            continue;
        TRY(status);
        plan.count--;
        double work = work_of(&plan, graph->nodes ? GROWTH_IF_FAILING : GROWTH);
        found->plan = work < found->work ? plan : found->plan;
        found->work = MIN(found->work, work);
    }
    return STATUS_OK;
}
