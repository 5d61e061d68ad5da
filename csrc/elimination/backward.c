#include "elimination/backward.h"

#include "elimination/retrace.h"

/* A table's values are one for each state or, `by_group`, one for each group of each state. With
 * trends, a state's values are followed by as many of their trends. They are stacked in
 * BUFFER_FLAGS, where those of the next step to be visited are on top. */
typedef struct {
    Workspace *space;
    const Pass *pass;
    bool by_group;
    bool of_success; /* which of the two outcomes is counted */
    bool reads_switches;
    const Trends *trends; /* of the weights, or NULL */
    size_t used;          /* of the stack */
    double *results, *result_trends;
} Descent;

static size_t values_per_state(const Descent *descent, int32_t step)
{
    int32_t width = descent->pass->schedule->steps[step].width;
    return descent->by_group ? (size_t)MIN(width, MOST_GROUPS) << (descent->trends != NULL) : 1;
}

static double given(double weight, double condition)
{
    return condition > 0 ? weight / condition : 0;
}

static size_t value_count(const Descent *descent, int32_t step)
{
    return values_per_state(descent, step) * descent->pass->shelves[step].count;
}

static Status reserve_values(Descent *descent, size_t count, double **values)
{
    TRY(reserve(descent->space, BUFFER_FLAGS, sizeof(double) * (count + 1)));
    *values = (double *)(void *)descent->space->buffers[BUFFER_FLAGS].bytes;
    return STATUS_OK;
}

/* One of the two states of a pair, and the other's chance given it. */
typedef struct {
    double *values;
    size_t stride;
    int first_group, groups;
    double share, share_trend;
} Side;

static ALWAYS_INLINE void add_to_groups(const Descent *descent, const Merger *merger,
                                        const double *later, size_t later_stride, Side side)
{
    for (int group = 0; group < side.groups; group++) {
        uint8_t label = merger->label[merger->leader[side.first_group + group]];
        double value = label == CLOSED ? !descent->of_success : later[label];
        side.values[group] += side.share * value;
        if (descent->trends)
            side.values[side.stride / 2 + (size_t)group] +=
                side.share_trend * value +
                (label == CLOSED ? 0 : side.share * later[later_stride / 2 + label]);
    }
}

/* Replaces the values of a join, on top of the stack, with those of its two children. */
static Status descend_join(Descent *descent, int32_t at)
{
    Workspace *space = descent->space;
    const Pass *pass = descent->pass;
    const Step *step = &pass->schedule->steps[at];
    size_t own_count = value_count(descent, at), left_count = value_count(descent, step->left);
    size_t both_count = left_count + value_count(descent, step->right);
    double *stack;
    TRY(reserve_values(descent, descent->used + both_count, &stack));
    double *left = stack + descent->used, *right = left + left_count, *own = left - own_count;
    memset(left, 0, sizeof *left * both_count);

    Retrace retrace;
    const Join *join = &retrace.join;
    const Trends *trends = descent->trends;
    TRY(begin_retrace(space, pass, at, &retrace));
    size_t own_stride = values_per_state(descent, at);
    Side of_inner = {.stride = values_per_state(descent, retrace.inner_step)};
    Side of_outer = {.stride = values_per_state(descent, retrace.outer_step)};
    for (uint32_t row = 0; row < join->outer.count; row++) {
        const State *outer = state_at(&join->outer, row);
        Partners partners = partners_of(join, outer, pass->shelves[at].threshold);
        if (partners.first == partners.end)
            continue;
        double chance = partners.first->signature_chance;
        of_outer.values = (join->inner_is_left ? right : left) + of_outer.stride * row;
        of_outer.groups = of_inner.first_group = outer->groups;
        of_inner.share = given(outer->weight, chance);
        double drift = 0;
        if (trends) {
            drift = switch_drift(pass->schedule, retrace.outer_step, trends->flows,
                                 join->shared_switches, outer);
            of_inner.share_trend =
                trend_given(outer->weight, trends->by_step[retrace.outer_step][row], chance, drift);
        }
        begin_merging(join, outer, &retrace.merger);
        for (const Partner *partner = partners.first; partner < partners.end; partner++) {
            const State *inner = state_at(&join->inner, partner->row);
            uint32_t found = retraced_row(&retrace, outer, inner);
            if (found == 0)
                continue;
            const double *later = own + own_stride * (found - 1);
            of_inner.values = (join->inner_is_left ? left : right) + of_inner.stride * partner->row;
            if (!descent->by_group) {
                *of_outer.values += partner->share * *later;
                *of_inner.values += of_inner.share * *later;
                continue;
            }
            of_inner.groups = inner->groups;
            of_outer.share = partner->share;
            if (trends)
                of_outer.share_trend =
                    trend_given(inner->weight, trends->by_step[retrace.inner_step][partner->row],
                                chance, drift);
            add_to_groups(descent, &retrace.merger, later, own_stride, of_outer);
            add_to_groups(descent, &retrace.merger, later, own_stride, of_inner);
        }
        TRY(spend(space, work_of_partners(join, partners)));
    }
    memmove(own, left, sizeof *left * both_count);
    descent->used = descent->used - own_count + both_count;
    return STATUS_OK;
}

/* From the values with a cause spared, and with it struck. */
static double slope_between(const Descent *descent, double spared, double struck)
{
    double gain = descent->of_success ? spared - struck : struck - spared;
    return MAX(gain, 0) * descent->pass->schedule->circuit->factor.up;
}

static void read_slopes(const Descent *descent, int32_t at, const double *values)
{
    const Schedule *schedule = descent->pass->schedule;
    const Circuit *circuit = schedule->circuit;
    const Part *part = schedule->steps[at].part;
    Table table = table_of(descent->space, descent->pass, at);
    double switches_up = 1;
    for (int32_t i = 0; i < part->switch_count; i++) {
        int32_t variable = part->switches[i];
        Chance chance = circuit->chances[variable];
        double sums[2] = {0, 0};
        switches_up *= chance.up;
        if (!descent->reads_switches)
            continue;
        for (uint32_t row = 0; row < table.count; row++) {
            const State *state = state_at(&table, row);
            sums[state->down >> schedule->slot[variable] & 1] += state->weight * values[row];
        }
        descent->results[circuit->causes[variable]] =
            slope_between(descent, given(sums[0], chance.up), given(sums[1], chance.down));
    }
    if (part->link >= 0)
        descent->results[part->link] = switches_up * slope_between(descent, values[0], values[1]);
}

/* Every leaf gives a lower bound for each of its nodes, and the highest is kept. */
static void read_nodes(const Descent *descent, int32_t at, const double *values)
{
    const Step *leaf = &descent->pass->schedule->steps[at];
    Table table = table_of(descent->space, descent->pass, at);
    size_t stride = values_per_state(descent, at);
    for (int32_t i = 0; i < leaf->width; i++) {
        double sum = 0, trend = 0;
        int32_t node = leaf->scope[i].variable;
        for (uint32_t row = 0; row < table.count; row++) {
            const State *state = state_at(&table, row);
            const double *value = &values[stride * row + state->labels[i]];
            sum += state->weight * *value;
            if (descent->trends)
                trend +=
                    descent->trends->by_step[at][row] * *value + state->weight * value[stride / 2];
        }
        if (descent->trends && sum >= descent->results[node])
            descent->result_trends[node] = trend;
        descent->results[node] = MIN(MAX(descent->results[node], sum), 1);
    }
}

static Status descend(Descent *descent)
{
    Workspace *space = descent->space;
    const Schedule *schedule = descent->pass->schedule;
    Table last = table_of(space, descent->pass, schedule->order[schedule->count - 1]);
    double *stack;
    size_t stride = values_per_state(descent, schedule->order[schedule->count - 1]);
    TRY(reserve_values(descent, descent->used = stride * last.count, &stack));
    memset(stack, 0, sizeof *stack * descent->used);
    for (uint32_t row = 0; row < last.count; row++)
        stack[stride * row] = (state_at(&last, row)->groups != FAILED) == descent->of_success;
    for (int32_t i = schedule->count - 1; i >= 0; i--) {
        int32_t at = schedule->order[i];
        const Step *step = &schedule->steps[at];
        if (step->left != NO_STEP) {
            Mark mark = space->top;
            TRY(descend_join(descent, at));
            release(space, mark);
            continue;
        }
        TRY(reserve_values(descent, descent->used, &stack));
        descent->used -= value_count(descent, at);
        if (descent->by_group)
            read_nodes(descent, at, stack + descent->used);
        else if (step->part)
            read_slopes(descent, at, stack + descent->used);
    }
    return STATUS_OK;
}

Status read_cause_slopes(Workspace *space, const Pass *pass, bool of_switches, double *slopes)
{
    Descent descent = {
        .space = space, .pass = pass, .reads_switches = of_switches, .results = slopes};
    /* A difference of two values keeps more digits where both are small. */
    descent.of_success = pass->outcome.up < pass->outcome.down;
    return descend(&descent);
}

Status read_sites(Workspace *space, const Pass *pass, const Trends *trends, bool served,
                  double *chances, double *chance_trends)
{
    memset(chances, 0, sizeof *chances * (size_t)pass->schedule->circuit->node_count);
    Descent descent = {space, pass, true, served, false, trends, 0, chances, chance_trends};
    return descend(&descent);
}
