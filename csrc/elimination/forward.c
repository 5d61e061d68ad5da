#include "elimination/forward.h"

#include "base/heap.h"
#include "elimination/closure.h"

/* A table that is being made lives in BUFFER_STATES. */
static Status make_room(Workspace *space, Table *table, size_t room)
{
    TRY(reserve(space, BUFFER_STATES, room * table->stride + sizeof(State)));
    table->bytes = space->buffers[BUFFER_STATES].bytes;
    return STATUS_OK;
}

static void add_leaf_state(const Circuit *circuit, const Step *leaf, Table *table, bool works,
                           uint64_t down, double weight)
{
    State *state = state_at(table, table->count++);
    memset(state, 0, table->stride);
    state->weight = weight;
    state->down = down;
    for (int32_t i = 0; i < leaf->width; i++) {
        state->labels[i] = (uint8_t)(works ? 0 : i);
        state->groups = (uint8_t)(state->labels[i] + 1);
        state->needy |= (uint32_t)circuit->needy[leaf->scope[i].variable] << state->labels[i];
    }
}

static Status make_leaf(Workspace *space, const Schedule *schedule, const Step *leaf, Table *table)
{
    const Circuit *circuit = schedule->circuit;
    const Part *part = leaf->part;
    int32_t switch_count = leaf->size - leaf->width;
    TRY(make_room(space, table, 1 + ((size_t)1 << switch_count)));
    for (unsigned choice = 0; choice < 1u << switch_count; choice++) {
        uint64_t down = 0;
        double weight = 1;
        for (int32_t i = 0; i < switch_count; i++) {
            Chance chance = circuit->chances[part->switches[i]];
            down |= (uint64_t)(choice >> i & 1) << schedule->slot[part->switches[i]];
            weight *= choice >> i & 1 ? chance.down : chance.up;
        }
        if (down || !part || part->link < 0) {
            add_leaf_state(circuit, leaf, table, !down, down, weight);
        } else {
            add_leaf_state(circuit, leaf, table, true, 0, weight * part->chance.up);
            add_leaf_state(circuit, leaf, table, false, 0, weight * part->chance.down);
        }
    }
    return spend(space, 60);
}

static void lose(Pass *pass, double heaviest, double total)
{
    if (pass->threshold <= EXACT_THRESHOLD && heaviest < EXACT_THRESHOLD)
        return;
    pass->lost += total;
    if (pass->lost_by_class)
        pass->lost_by_class[key_of_double(MIN(heaviest, 1)) >> 52] += total;
}

/* Counting the pairs is far quicker than making them, so a hopeless join is never begun. */
static Status check_work(Workspace *space, const Pass *pass, const Join *join,
                         int64_t work_deadline)
{
    int64_t each = work_of_pair(join->outer_width + join->inner_width);
    int64_t most_pairs = (work_deadline - space->work) / each, pairs = 0;
    if ((double)join->outer.count * join->inner.count <= (double)most_pairs)
        return STATUS_OK;
    if (pass->threshold == 0 && !join->shared_switches)
        return STATUS_TOO_HARD;
    for (uint32_t row = 0; row < join->outer.count && pairs <= most_pairs; row++) {
        Partners partners = partners_of(join, state_at(&join->outer, row), pass->threshold);
        pairs += partners.end - partners.first;
        TRY(spend(space, 2 + (partners.end - partners.first)));
    }
    return pairs > most_pairs ? STATUS_TOO_HARD : STATUS_OK;
}

typedef struct {
    Workspace *space;
    Pass *pass;
    Join join;
    Table *table;
    size_t room;
    Index index;
    Merger merger;
} Joiner;

static Status grow(Joiner *joiner, size_t room)
{
    joiner->room = room;
    TRY(make_room(joiner->space, joiner->table, room));
    return build_index(joiner->space, joiner->table, room, &joiner->index);
}

static ALWAYS_INLINE Status add_pair(Joiner *joiner, const State *outer, const State *inner,
                                     double weight)
{
    Table *table = joiner->table;
    State *result = &joiner->merger.result;
    if (!merge(&joiner->join, outer, inner, &joiner->merger)) {
        lose(joiner->pass, 0, weight); /* no threshold would keep it */
        return joiner->pass->threshold <= EXACT_THRESHOLD ? STATUS_TOO_HARD : STATUS_OK;
    }
    uint32_t *place = place_for(&joiner->index, table, result);
    if (*place) {
        state_at(table, *place - 1)->weight += weight;
        return STATUS_OK;
    }
    result->weight = weight;
    memcpy(state_at(table, table->count), result, table->stride);
    *place = ++table->count;
    return table->count < joiner->room ? STATUS_OK : grow(joiner, 2 * joiner->room);
}

static Status add_by_pairs(Joiner *joiner)
{
    const Join *join = &joiner->join;
    int64_t each = work_of_pair(join->outer_width + join->inner_width);
    for (uint32_t row = 0; row < join->outer.count; row++) {
        const State *outer = state_at(&join->outer, row);
        Partners partners = partners_of(join, outer, joiner->pass->threshold);
        if (partners.skipped)
            lose(joiner->pass, outer->weight * partners.skipped->share,
                 outer->weight * partners.skipped->tail);
        begin_merging(join, outer, &joiner->merger);
        for (const Partner *partner = partners.first; partner < partners.end; partner++)
            TRY(add_pair(joiner, outer, state_at(&join->inner, partner->row),
                         outer->weight * partner->share));
        TRY(spend(joiner->space, 5 + each * (partners.end - partners.first)));
    }
    return STATUS_OK;
}

static Status add_by_closure(Joiner *joiner, Closure *closure)
{
    const Join *join = &joiner->join;
    int64_t each = work_of_pair(join->outer_width + join->inner_width);
    for (;;) {
        const State *remnant;
        TRY(sum_next_remnant(joiner->space, closure, &remnant));
        if (!remnant)
            return STATUS_OK;
        for (uint32_t row = 0; row < closure->states.count; row++) {
            if (closure->sums[row] == 0)
                continue;
            const State *outer = state_at(&closure->states, row);
            begin_merging(join, outer, &joiner->merger);
            TRY(add_pair(joiner, outer, remnant, closure->sums[row]));
            TRY(spend(joiner->space, each));
        }
    }
}

static void drop_light_states(Pass *pass, Table *table)
{
    uint32_t count = table->count;
    table->count = 0;
    for (uint32_t row = 0; row < count; row++) {
        const State *state = state_at(table, row);
        if (state->weight < pass->threshold)
            lose(pass, state->weight, state->weight);
        else if (table->count++ < row)
            memcpy(state_at(table, table->count - 1), state, table->stride);
    }
}

static Status make_join(Workspace *space, Pass *pass, const Step *step, int64_t work_deadline,
                        Table *table)
{
    Joiner joiner;
    joiner.space = space;
    joiner.pass = pass;
    joiner.table = table;
    Join *join = &joiner.join;
    TRY(begin_join(space, pass->schedule, step, table_of(space, pass, step->left),
                   table_of(space, pass, step->right), join));
    Closure closure;
    bool by_closure =
        pass->threshold == EXACT_THRESHOLD && !pass->keeps_tables && !join->shared_switches;
    if (by_closure) {
        Mark mark = space->top;
        Status status = begin_closure(space, join, work_deadline, &closure);
        by_closure = status == STATUS_OK;
        if (is_past_limit(status))
            release(space, mark);
        else
            TRY(status);
    }
    if (!by_closure)
        TRY(check_work(space, pass, join, work_deadline));
    TRY(grow(&joiner, (size_t)1 << bits_to_hold(join->outer.count + 4)));
    memset(&joiner.merger.result, 0, table->stride);
    TRY(by_closure ? add_by_closure(&joiner, &closure) : add_by_pairs(&joiner));
    drop_light_states(pass, table);
    return STATUS_OK;
}

static Status make_join_in_time(Workspace *space, Pass *pass, int32_t position, Table *table)
{
    const Step *step = &pass->schedule->steps[pass->schedule->order[position]];
    if (pass->fallback > pass->threshold) {
        int64_t rest = pass->work_before[pass->schedule->count] - pass->work_before[position];
        Mark mark = space->top;
        Status status = make_join(space, pass, step, pass->work_deadline - 2 * rest, table);
        if (status != STATUS_TOO_HARD)
            return status;
        release(space, mark);
        table->count = 0;
        pass->threshold = pass->fallback;
    }
    return make_join(space, pass, step, pass->work_deadline, table);
}

Status run_forward(Workspace *space, Pass *pass)
{
    const Schedule *schedule = pass->schedule;
    pass->outcome = (Chance){0, 0};
    pass->lost = 0;
    pass->shelves = TAKE(space, Shelf, schedule->count);
    TRY(space->shortage);
    size_t used = 0;
    int64_t began = space->work;
    for (int32_t i = 0; i < schedule->count; i++) {
        const Step *step = &schedule->steps[schedule->order[i]];
        Table table = {NULL, 0, stride_for(step->width)};
        int64_t before = space->work - began;
        Mark mark = space->top;
        TRY(step->left == NO_STEP ? make_leaf(space, schedule, step, &table)
                                  : make_join_in_time(space, pass, i, &table));
        release(space, mark);
        if (pass->work_before)
            pass->work_before[i] = before;
        /* In this order the two children are the last tables on the tape. */
        if (step->left != NO_STEP && !pass->keeps_tables)
            used = pass->shelves[step->left].offset;
        size_t size = table.count * table.stride;
        TRY(reserve(space, BUFFER_TAPE, used + size + sizeof(State)));
        memcpy(space->buffers[BUFFER_TAPE].bytes + used, table.bytes, size);
        pass->shelves[schedule->order[i]] = (Shelf){used, table.count, pass->threshold};
        used += size;
    }
    if (pass->work_before)
        pass->work_before[schedule->count] = space->work - began;
    Table last = table_of(space, pass, schedule->order[schedule->count - 1]);
    for (uint32_t row = 0; row < last.count; row++) {
        const State *state = state_at(&last, row);
        *(state->groups == FAILED ? &pass->outcome.down : &pass->outcome.up) += state->weight;
    }
    return STATUS_OK;
}
