#include "exact/site_frontier.h"

#include <math.h>

#include "base/causes.h"
#include "exact/fate.h"
#include "exact/job.h"
#include "exact/order_cost.h"

#define ALONE 0xff
#define BATCH 128
#define FORWARD_SHARE 0.5 /* of the work */

/* By state, before an operation. */
struct Route {
    uint32_t count;
    uint32_t *to;
    /* Only where a site leaves: a slot that is then in its group, and the masses with
     * their trends. */
    uint8_t *heirs;
    double *masses;
};

static bool ends_site(const Op *op)
{
    return op->kind == OP_DETACH || op->kind == OP_LEAVE;
}

static ALWAYS_INLINE Status trace(Workspace *space, StateTable *table, Op op, OpKind kind,
                                  Route *route)
{
    if (kind == OP_LEAVE) {
        /* Writing never overtakes reading, so one array serves as both old and new. */
        TRY(clear_index(space, table, route->count));
        table->count = 0;
    }
    for (uint32_t first = 0; first < route->count; first += BATCH) {
        StateKey keys[BATCH];
        uint32_t movers[BATCH], moving = 0, end = MIN(first + BATCH, route->count);
        for (uint32_t state = first; state < end; state++) {
            StateKey key = key_at(table, state, true);
            uint64_t companions = companions_of(key.partition, op.slot);
            if (kind == OP_DETACH || kind == OP_LEAVE)
                route->heirs[state] = companions ? (uint8_t)heir_among(companions) : ALONE;
            bool moves = apply(&op, kind, &key, true) == MOVES || kind == OP_LEAVE;
            route->to[state] = movers[moving] = state;
            keys[moving] = key;
            moving += moves;
        }
        if (kind != OP_LEAVE)
            TRY(make_room(space, table, moving, true));
        for (uint32_t i = 0; i < moving; i++)
            PREFETCH(&table->index[home_of(table, keys[i], true)]);
        for (uint32_t i = 0; i < moving; i++)
            route->to[movers[i]] = add_mass(table, keys[i], home_of(table, keys[i], true), 0, true);
        TRY(spend(space, 40 + 8 * (int64_t)(end - first)));
    }
    return STATUS_OK;
}

static Status trace_routes(Workspace *space, SiteSweep *sweep, double deadline)
{
    const Plan *plan = &sweep->planned.plan;
    StateTable table = {0};
    StateKey start = {ALL_APART, 0};
    TRY(make_room(space, &table, 1, true));
    add_mass(&table, start, home_of(&table, start, true), 0, true);
    for (int32_t step = 0; step < plan->count; step++) {
        Op op = plan->ops[step];
        Route *route = &sweep->routes[step];
        *route = (Route){.count = table.count, .to = TAKE(space, uint32_t, table.count)};
        if (ends_site(&op)) {
            route->heirs = TAKE(space, uint8_t, table.count);
            route->masses = TAKE(space, double, (sweep->flows ? 2 : 1) * (size_t)table.count);
        }
        TRY(space->shortage);
        TRY(op.kind == OP_JOIN     ? trace(space, &table, op, OP_JOIN, route)
            : op.kind == OP_DETACH ? trace(space, &table, op, OP_DETACH, route)
            : op.kind == OP_LEAVE  ? trace(space, &table, op, OP_LEAVE, route)
                                   : trace(space, &table, op, OP_DOWN, route));
        sweep->most_states = MAX(sweep->most_states, table.count);
        if ((double)space->work > deadline)
            return STATUS_TOO_HARD;
    }
    return STATUS_OK;
}

/* How fast the chance grows that the operation takes effect. */
static double flow_of(const SiteSweep *sweep, const Op *op)
{
    if (!sweep->flows || op->kind == OP_LEAVE)
        return 0;
    if (op->kind == OP_DOWN)
        return sweep->flows[cause_of_node(sweep->graph, sweep->planned.sites[op->node])];
    return (op->kind == OP_JOIN ? -1 : 1) * sweep->planned.link_flows[op->link];
}

/* With flows, each mass has its trend beside it. */
static Status spread_masses(Workspace *space, const SiteSweep *sweep)
{
    const size_t lanes = sweep->flows ? 2 : 1;
    double *masses = TAKE_ZEROED(space, double, lanes * sweep->most_states);
    TRY(space->shortage);
    masses[0] = 1;
    for (int32_t step = 0; step < sweep->planned.plan.count; step++) {
        const Op *op = &sweep->planned.plan.ops[step];
        const Route *route = &sweep->routes[step];
        const Chance effect = effect_of(op);
        const double flow = flow_of(sweep, op);
        if (route->masses)
            memcpy(route->masses, masses, sizeof *masses * lanes * route->count);
        for (uint32_t state = 0; state < route->count; state++) {
            double *from = masses + lanes * state, *to = masses + lanes * route->to[state];
            double mass = flushed(from[0]), trend = from[lanes - 1];
            if (from == to)
                continue;
            from[0] = mass * effect.down;
            to[0] += mass * effect.up;
            if (lanes > 1) {
                from[1] = trend * effect.down - mass * flow;
                to[1] += trend * effect.up + mass * flow;
            }
        }
        TRY(spend(space, 2 * (int64_t)route->count));
    }
    return STATUS_OK;
}

Status sweep_sites(Workspace *space, const Graph *graph, const double *flows, double most_work,
                   SiteSweep *sweep)
{
    *sweep = (SiteSweep){.graph = graph, .flows = flows, .most_states = 1};
    TRY(plan_sites(space, graph, flows, most_work, &sweep->planned));
    if (sweep->planned.work == INFINITY || sweep->planned.work > most_work)
        return STATUS_TOO_HARD;
    sweep->routes = TAKE(space, Route, sweep->planned.plan.count);
    TRY(space->shortage);
    TRY(trace_routes(space, sweep, (double)space->work + OVERRUN * FORWARD_SHARE * most_work));
    free_buffers(space);
    return spread_masses(space, sweep);
}

/* A state's row has a value for each slot and then, with flows, a trend for each. */
typedef struct {
    double *rows, *spare;
    size_t width, size;
    double if_cut_off;
} Prospects;

/* Averages so many values with what they come to if the operation takes effect. */
static ALWAYS_INLINE void blend(const Prospects *prospects, double *restrict own,
                                const double *restrict other, size_t count, Chance effect,
                                double flow)
{
    const size_t width = prospects->width;
    for (size_t i = 0; i < count && prospects->size > width; i++)
        own[width + i] = own[width + i] * effect.down + other[width + i] * effect.up +
                         (other[i] - own[i]) * flow;
    for (size_t i = 0; i < count; i++)
        own[i] = own[i] * effect.down + other[i] * effect.up;
}

static void step_back(Prospects *prospects, const Op *op, const Route *route, double flow)
{
    const size_t width = prospects->width, size = prospects->size, slot = op->slot;
    const Chance effect = effect_of(op);
    const double cut_off[MAX_WIDTH + 1] = {prospects->if_cut_off};
    double *rows = prospects->rows;
    for (uint32_t state = 0; state < route->count; state++) {
        const double *to = rows + size * route->to[state];
        double *own = (op->kind == OP_LEAVE ? prospects->spare : rows) + size * state;
        if (own == to)
            continue;
        double before[2] = {own[slot], own[size - width + slot]};
        if (op->kind == OP_LEAVE)
            memcpy(own, to, sizeof *own * size);
        else
            blend(prospects, own, to, op->width, effect, flow);
        if (!route->heirs)
            continue;
        /* The slot held another site before, which stays with its heir. */
        own[size - width + slot] = before[1];
        own[slot] = before[0];
        blend(prospects, own + slot,
              route->heirs[state] == ALONE ? cut_off : to + route->heirs[state], 1, effect, flow);
    }
    if (op->kind == OP_LEAVE)
        SWAP(double *, prospects->rows, prospects->spare);
    /* These stayed where they were, and the others had to read them first. */
    for (uint32_t state = 0; state < route->count && op->kind == OP_DETACH; state++)
        if (route->heirs[state] == ALONE)
            blend(prospects, rows + size * state + slot, cut_off, 1, effect, flow);
}

static void read_site(const Prospects *prospects, const Op *op, const Route *route, double *chance,
                      double *trend)
{
    const size_t lanes = prospects->size / prospects->width;
    double sum = 0, rise = 0;
    for (uint32_t state = 0; state < route->count; state++) {
        const double *own = prospects->rows + prospects->size * state + op->slot;
        const double *mass = route->masses + lanes * state;
        sum += mass[0] * own[0];
        rise += lanes > 1 ? mass[1] * own[0] + mass[0] * own[prospects->width] : 0;
    }
    *chance = flushed(sum);
    *trend = rise;
}

Status read_swept_sites(Workspace *space, const SiteSweep *sweep, bool served, double *chances,
                        double *trends)
{
    const Plan *plan = &sweep->planned.plan;
    Mark mark = space->top;
    Prospects prospects = {.width = (size_t)MAX(plan->width, 1), .if_cut_off = !served};
    prospects.size = prospects.width * (sweep->flows ? 2 : 1);
    prospects.rows = TAKE_ZEROED(space, double, prospects.size * sweep->most_states);
    prospects.spare = TAKE_ZEROED(space, double, prospects.size * sweep->most_states);
    TRY(space->shortage);
    for (int32_t node = 0; node < sweep->graph->node_count; node++) {
        chances[node] = (node == sweep->graph->node_count - 1) == served;
        trends[node] = 0;
    }
    prospects.rows[0] = served;
    for (int32_t step = plan->count - 1; step >= 0; step--) {
        const Op *op = &plan->ops[step];
        const Route *route = &sweep->routes[step];
        int32_t site = sweep->planned.sites[op->node];
        step_back(&prospects, op, route, flow_of(sweep, op));
        if (ends_site(op))
            read_site(&prospects, op, route, &chances[site], &trends[site]);
        TRY(spend(space, 6 * (int64_t)route->count));
    }
    release(space, mark);
    return STATUS_OK;
}
