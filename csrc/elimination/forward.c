#include "elimination/forward.h"

#include "elimination/join.h"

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
    pass->heaviest_lost = MAX(pass->heaviest_lost, heaviest);
}

/* Counting the pairs is far quicker than making them, so a hopeless join is never begun. */
static Status check_work(Workspace *space, const Pass *pass, const Join *join)
{
    int64_t each = work_of_pair(join->outer_width + join->inner_width);
    int64_t most_pairs = (pass->work_deadline - space->work) / each, pairs = 0;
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

static Status make_join(Workspace *space, Pass *pass, const Step *step, Table *table)
{
    Join join;
    TRY(begin_join(space, pass->schedule, step, table_of(space, pass, step->left),
                   table_of(space, pass, step->right), &join));
    TRY(check_work(space, pass, &join));
    int64_t each = work_of_pair(join.outer_width + join.inner_width);
    size_t room = (size_t)1 << bits_to_hold(join.outer.count + 4);
    Index index;
    TRY(make_room(space, table, room));
    TRY(build_index(space, table, room, &index));
    Merger merger;
    memset(&merger.result, 0, table->stride);
    for (uint32_t row = 0; row < join.outer.count; row++) {
        const State *outer = state_at(&join.outer, row);
        Partners partners = partners_of(&join, outer, pass->threshold);
        if (partners.skipped)
            lose(pass, outer->weight * partners.skipped->share,
                 outer->weight * partners.skipped->tail);
        begin_merging(&join, outer, &merger);
        for (const Partner *partner = partners.first; partner < partners.end; partner++) {
            merger.result.weight = outer->weight * partner->share;
            if (!merge(&join, outer, state_at(&join.inner, partner->row), &merger)) {
                if (pass->threshold <= EXACT_THRESHOLD)
                    return STATUS_TOO_HARD;
                lose(pass, 0, merger.result.weight);
                continue;
            }
            uint32_t *place = place_for(&index, table, &merger.result);
            if (*place) {
                state_at(table, *place - 1)->weight += merger.result.weight;
                continue;
            }
            memcpy(state_at(table, table->count), &merger.result, table->stride);
            *place = ++table->count;
            if (table->count == room) {
                TRY(make_room(space, table, room *= 2));
                TRY(build_index(space, table, room, &index));
            }
        }
        TRY(spend(space, 5 + each * (partners.end - partners.first)));
    }
    return STATUS_OK;
}

Status run_forward(Workspace *space, Pass *pass)
{
    const Schedule *schedule = pass->schedule;
    pass->outcome = (Chance){0, 0};
    pass->lost = pass->heaviest_lost = 0;
    pass->shelves = TAKE(space, Shelf, schedule->count);
    TRY(space->shortage);
    size_t used = 0;
    for (int32_t i = 0; i < schedule->count; i++) {
        const Step *step = &schedule->steps[schedule->order[i]];
        Table table = {NULL, 0, stride_for(step->width)};
        Mark mark = space->top;
        TRY(step->left == NO_STEP ? make_leaf(space, schedule, step, &table)
                                  : make_join(space, pass, step, &table));
        release(space, mark);
        /* In this order the two children are the last tables on the tape. */
        if (step->left != NO_STEP && !pass->keeps_tables)
            used = pass->shelves[step->left].offset;
        size_t size = table.count * table.stride;
        TRY(reserve(space, BUFFER_TAPE, used + size + sizeof(State)));
        memcpy(space->buffers[BUFFER_TAPE].bytes + used, table.bytes, size);
        pass->shelves[schedule->order[i]] = (Shelf){used, table.count};
        used += size;
    }
    Table last = table_of(space, pass, schedule->order[schedule->count - 1]);
    for (uint32_t row = 0; row < last.count; row++) {
        const State *state = state_at(&last, row);
        *(state->groups == FAILED ? &pass->outcome.down : &pass->outcome.up) += state->weight;
    }
    return STATUS_OK;
}
