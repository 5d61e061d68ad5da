#include "elimination/trend.h"

#include "elimination/retrace.h"

/* The relative change in the chance that a cause is as it is. */
static double drift(Chance chance, double flow, bool is_down)
{
    double own = is_down ? chance.down : -chance.up;
    return own == 0 ? 0 : flow / own;
}

double switch_drift(const Schedule *schedule, int32_t step, const double *flows, uint64_t some,
                    const State *state)
{
    const Circuit *circuit = schedule->circuit;
    const Step *own = &schedule->steps[step];
    double total = 0;
    for (int32_t i = own->width; some && i < own->size; i++) {
        int32_t variable = own->scope[i].variable;
        if (some >> schedule->slot[variable] & 1)
            total += drift(circuit->chances[variable], flows[circuit->causes[variable]],
                           state->down >> schedule->slot[variable] & 1);
    }
    return total;
}

static void start_leaf(const Workspace *space, const Pass *pass, int32_t at, Trends *trends)
{
    const Part *part = pass->schedule->steps[at].part;
    Table table = table_of(space, pass, at);
    for (uint32_t row = 0; row < table.count; row++) {
        const State *state = state_at(&table, row);
        double total = switch_drift(pass->schedule, at, trends->flows, UINT64_MAX, state);
        if (row < 2 && part && part->link >= 0)
            total += drift(part->chance, trends->flows[part->link], row == 1);
        trends->by_step[at][row] = state->weight * total;
    }
}

static Status join_trends(Workspace *space, const Pass *pass, int32_t at, Trends *trends)
{
    Retrace retrace;
    const Join *join = &retrace.join;
    TRY(begin_retrace(space, pass, at, &retrace));
    const double *of_outer = trends->by_step[retrace.outer_step];
    const double *of_inner = trends->by_step[retrace.inner_step];
    for (uint32_t row = 0; row < join->outer.count; row++) {
        const State *outer = state_at(&join->outer, row);
        Partners partners = partners_of(join, outer, pass->shelves[at].threshold);
        double shared = switch_drift(pass->schedule, retrace.outer_step, trends->flows,
                                     join->shared_switches, outer);
        begin_merging(join, outer, &retrace.merger);
        for (const Partner *partner = partners.first; partner < partners.end; partner++) {
            const State *inner = state_at(&join->inner, partner->row);
            uint32_t found = retraced_row(&retrace, outer, inner);
            if (found)
                trends->by_step[at][found - 1] +=
                    of_outer[row] * partner->share +
                    outer->weight * trend_given(inner->weight, of_inner[partner->row],
                                                partner->signature_chance, shared);
        }
        TRY(spend(space, work_of_partners(join, partners)));
    }
    return STATUS_OK;
}

Status find_trends(Workspace *space, const Pass *pass, Trends *trends)
{
    const Schedule *schedule = pass->schedule;
    size_t states = 0;
    for (int32_t at = 0; at < schedule->count; at++)
        states += pass->shelves[at].count;
    trends->by_step = TAKE(space, double *, schedule->count);
    double *unused = TAKE_ZEROED(space, double, states);
    TRY(space->shortage);
    for (int32_t i = 0; i < schedule->count; i++) {
        int32_t at = schedule->order[i];
        Mark mark = space->top;
        trends->by_step[at] = unused;
        unused += pass->shelves[at].count;
        if (schedule->steps[at].left == NO_STEP)
            start_leaf(space, pass, at, trends);
        else
            TRY(join_trends(space, pass, at, trends));
        release(space, mark);
    }
    return STATUS_OK;
}
