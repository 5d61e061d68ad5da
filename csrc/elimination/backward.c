#include "elimination/backward.h"

#include "elimination/join.h"

/* A table's values are one for each state or, `by_group`, one for each group of each state. They
 * are stacked in BUFFER_FLAGS, where those of the next step to be visited are on top. */
typedef struct {
    Workspace *space;
    const Pass *pass;
    bool by_group;
    bool of_success; /* which of the two outcomes is counted */
    size_t used;     /* of the stack */
    double *results;
} Descent;

static size_t values_per_state(const Descent *descent, int32_t step)
{
    int32_t width = descent->pass->schedule->steps[step].width;
    return descent->by_group ? (size_t)MIN(width, MOST_GROUPS) : 1;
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

static ALWAYS_INLINE void add_to_groups(const Descent *descent, const Merger *merger,
                                        const double *later, int first, int count, double share,
                                        double *values)
{
    for (int group = 0; group < count; group++) {
        uint8_t label = merger->label[merger->leader[first + group]];
        values[group] += share * (label == CLOSED ? !descent->of_success : later[label]);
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

    Join join;
    Index index;
    Merger merger;
    Table table = table_of(space, pass, at);
    TRY(begin_join(space, pass->schedule, step, table_of(space, pass, step->left),
                   table_of(space, pass, step->right), &join));
    TRY(build_index(space, &table, table.count + 1, &index));
    memset(&merger.result, 0, table.stride);
    size_t own_stride = values_per_state(descent, at);
    size_t inner_stride = values_per_state(descent, join.inner_is_left ? step->left : step->right);
    size_t outer_stride = values_per_state(descent, join.inner_is_left ? step->right : step->left);
    int64_t each = work_of_pair(join.outer_width + join.inner_width);
    for (uint32_t row = 0; row < join.outer.count; row++) {
        const State *outer = state_at(&join.outer, row);
        Partners partners = partners_of(&join, outer, pass->shelves[at].threshold);
        if (partners.first == partners.end)
            continue;
        double chance = partners.first->signature_chance;
        double outer_share = chance > 0 ? outer->weight / chance : 0;
        double *of_outer = (join.inner_is_left ? right : left) + outer_stride * row;
        begin_merging(&join, outer, &merger);
        for (const Partner *partner = partners.first; partner < partners.end; partner++) {
            const State *inner = state_at(&join.inner, partner->row);
            if (!merge(&join, outer, inner, &merger))
                continue;
            uint32_t found = *place_for(&index, &table, &merger.result);
            if (found == 0)
                continue; /* it was too light to keep */
            const double *later = own + own_stride * (found - 1);
            double *of_inner = (join.inner_is_left ? left : right) + inner_stride * partner->row;
            if (descent->by_group) {
                add_to_groups(descent, &merger, later, 0, outer->groups, partner->share, of_outer);
                add_to_groups(descent, &merger, later, outer->groups, inner->groups, outer_share,
                              of_inner);
            } else {
                *of_outer += partner->share * *later;
                *of_inner += outer_share * *later;
            }
        }
        TRY(spend(space, 5 + each * (partners.end - partners.first)));
    }
    memmove(own, left, sizeof *left * both_count);
    descent->used = descent->used - own_count + both_count;
    return STATUS_OK;
}

static void read_slope(const Descent *descent, const Part *part, const double *values)
{
    const Circuit *circuit = descent->pass->schedule->circuit;
    double gain = descent->of_success ? values[0] - values[1] : values[1] - values[0];
    for (int32_t i = 0; i < part->switch_count; i++)
        gain *= circuit->chances[part->switches[i]].up;
    descent->results[part->link] = MAX(gain, 0) * circuit->factor.up;
}

/* Every leaf gives a lower bound for each of its nodes, and the highest is kept. */
static void read_nodes(const Descent *descent, int32_t at, const double *values)
{
    const Step *leaf = &descent->pass->schedule->steps[at];
    Table table = table_of(descent->space, descent->pass, at);
    for (int32_t i = 0; i < leaf->width; i++) {
        double sum = 0, *result = &descent->results[leaf->scope[i].variable];
        for (uint32_t row = 0; row < table.count; row++) {
            const State *state = state_at(&table, row);
            sum += state->weight * values[(size_t)leaf->width * row + state->labels[i]];
        }
        *result = MIN(MAX(*result, sum), 1);
    }
}

static Status descend(Descent *descent)
{
    Workspace *space = descent->space;
    const Schedule *schedule = descent->pass->schedule;
    Table last = table_of(space, descent->pass, schedule->order[schedule->count - 1]);
    double *stack;
    TRY(reserve_values(descent, descent->used = last.count, &stack));
    for (uint32_t row = 0; row < last.count; row++)
        stack[row] = (state_at(&last, row)->groups != FAILED) == descent->of_success;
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
        else if (step->part && step->part->link >= 0)
            read_slope(descent, step->part, stack + descent->used);
    }
    return STATUS_OK;
}

Status read_link_slopes(Workspace *space, const Pass *pass, double *slopes)
{
    /* A difference of two values keeps more digits where both are small. */
    Descent descent = {space, pass, false, pass->outcome.up < pass->outcome.down, 0, slopes};
    return descend(&descent);
}

Status read_sites(Workspace *space, const Pass *pass, bool served, double *chances)
{
    memset(chances, 0, sizeof *chances * (size_t)pass->schedule->circuit->node_count);
    Descent descent = {space, pass, true, served, 0, chances};
    return descend(&descent);
}
