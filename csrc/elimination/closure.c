#include "elimination/closure.h"

#include <stdlib.h>

#define MOST_STATES_FOR_EACH_OUTER 12

static int tie_number(int earlier, int later)
{
    return later * (later - 1) / 2 + earlier;
}

/* Numbers the groups in order of appearance again. `needy` is by the groups' present numbers. */
static void renumber(State *state, int32_t width, uint64_t needy)
{
    uint8_t renamed[2 * MOST_GROUPS];
    memset(renamed, CLOSED, sizeof renamed);
    state->groups = 0;
    state->needy = 0;
    for (int32_t i = 0; i < width; i++) {
        uint8_t group = state->labels[i];
        if (renamed[group] == CLOSED) {
            state->needy |= (uint32_t)(needy >> group & 1) << state->groups;
            renamed[group] = state->groups++;
        }
        state->labels[i] = renamed[group];
    }
}

static Status number_states(Workspace *space, Closure *closure)
{
    const Join *join = closure->join;
    Table *states = &closure->states;
    Index index;
    TRY(build_index(space, states, closure->room, &index));
    for (uint32_t row = 0; row < states->count; row++) {
        const State *state = state_at(states, row);
        for (int later = 1; later < join->shared_count; later++)
            for (int earlier = 0; earlier < later; earlier++) {
                uint32_t *tied = closure->tied + (size_t)tie_number(earlier, later) * closure->room;
                uint8_t kept = state->labels[join->shared[earlier][0]];
                uint8_t gone = state->labels[join->shared[later][0]];
                tied[row] = row;
                if (kept == gone)
                    continue;
                if (states->count == closure->room)
                    return STATUS_TOO_HARD;
                State *merged = memcpy(state_at(states, states->count), state, states->stride);
                for (int32_t i = 0; i < join->outer_width; i++)
                    merged->labels[i] = merged->labels[i] == gone ? kept : merged->labels[i];
                renumber(merged, join->outer_width,
                         state->needy | (state->needy >> gone & 1) << kept);
                uint32_t *place = place_for(&index, states, merged);
                *place = *place ? *place : ++states->count;
                tied[row] = *place - 1;
            }
        TRY(spend(space, WORK_OF_TIE * tie_number(0, join->shared_count)));
    }
    return STATUS_OK;
}

static void split(const Join *join, const State *state, SplitState *parts)
{
    memset(parts, 0, sizeof *parts);
    State *remnant = memcpy(&parts->remnant, state, join->inner.stride);
    uint8_t first_in[MOST_GROUPS], spare = MOST_GROUPS;
    uint64_t needy = state->needy;
    memset(first_in, CLOSED, sizeof first_in);
    for (uint8_t i = 0; i < join->shared_count; i++) {
        parts->ties[i] = i;
        if (state->groups == FAILED)
            continue;
        uint8_t *label = &remnant->labels[join->shared[i][1] - join->outer_width];
        if (first_in[*label] == CLOSED) {
            first_in[*label] = i;
        } else {
            parts->ties[i] = first_in[*label];
            needy |= (needy >> *label & 1) << spare;
            *label = spare++;
        }
    }
    if (state->groups != FAILED)
        renumber(remnant, join->inner_width, needy);
}

static int compare_remnants(const SplitState *a, const SplitState *b)
{
    size_t key = offsetof(State, down);
    return memcmp((const char *)&a->remnant + key, (const char *)&b->remnant + key,
                  sizeof(State) - key);
}

static int in_order_of_use(const void *first, const void *second)
{
    const SplitState *a = first, *b = second;
    int order = compare_remnants(a, b);
    return order ? order : memcmp(a->ties, b->ties, sizeof a->ties);
}

Status begin_closure(Workspace *space, const Join *join, int64_t work_deadline, Closure *closure)
{
    double outer = join->outer.count, pairs = outer * join->inner.count;
    double by_pairs = pairs * (double)work_of_pair(join->outer_width + join->inner_width);
    double left = (double)(work_deadline - space->work) - WORK_OF_TIED_PAIR * pairs;
    int ties = tie_number(0, join->shared_count);
    double room = MIN(MOST_STATES_FOR_EACH_OUTER * outer,
                      MIN(by_pairs / 3, left) / (WORK_OF_TIE * (ties + 1)));
    if (!closure_may_pay(join->inner.count, join->inner_width, join->shared_count) ||
        room < 1.5 * outer || room > INT32_MAX / 4)
        return STATUS_TOO_HARD;
    *closure = (Closure){.join = join, .states = join->outer, .room = (uint32_t)room};
    closure->states.bytes = TAKE(space, char, closure->room * join->outer.stride + sizeof(State));
    closure->tied = TAKE(space, uint32_t, (size_t)ties * closure->room);
    closure->path = TAKE(space, uint32_t, (size_t)join->shared_count * join->outer.count);
    closure->sums = TAKE(space, double, closure->room);
    closure->weights = TAKE(space, double, join->outer.count);
    closure->inner = TAKE(space, SplitState, join->inner.count);
    TRY(space->shortage);
    memcpy(closure->states.bytes, join->outer.bytes, join->outer.count * join->outer.stride);
    TRY(number_states(space, closure));
    for (uint32_t row = 0; row < join->outer.count; row++) {
        closure->path[row] = row;
        closure->weights[row] = state_at(&join->outer, row)->weight;
    }
    for (uint32_t row = 0; row < join->inner.count; row++)
        split(join, state_at(&join->inner, row), &closure->inner[row]);
    qsort(closure->inner, join->inner.count, sizeof *closure->inner, in_order_of_use);
    double remnants = 1;
    for (uint32_t row = 1; row < join->inner.count; row++)
        remnants += compare_remnants(&closure->inner[row - 1], &closure->inner[row]) != 0;
    TRY(spend(space, 400 * (int64_t)join->inner.count));
    double by_remnants = by_pairs / pairs * remnants * MIN(closure->states.count, pairs / remnants);
    return by_remnants < MIN(0.7 * by_pairs, left) ? STATUS_OK : STATUS_TOO_HARD;
}

Status sum_next_remnant(Workspace *space, Closure *closure, const State **remnant)
{
    const Join *join = closure->join;
    const SplitState *first = closure->inner + closure->next_inner,
                     *end = closure->inner + join->inner.count;
    *remnant = first < end ? &first->remnant : NULL;
    uint32_t count = join->outer.count;
    double *sums = closure->sums;
    const double *weights = closure->weights;
    memset(sums, 0, sizeof *sums * closure->states.count);
    for (const SplitState *inner = first; inner < end && !compare_remnants(first, inner); inner++) {
        /* The path is still right as far as these ties are those of the state before. */
        bool is_known = inner > first;
        uint32_t *path = closure->path;
        for (int later = 1; later < join->shared_count; later++) {
            is_known = is_known && inner->ties[later] == inner[-1].ties[later];
            if (inner->ties[later] == later)
                continue;
            const uint32_t *tied =
                closure->tied + (size_t)tie_number(inner->ties[later], later) * closure->room;
            for (uint32_t row = 0; !is_known && row < count; row++)
                path[count + row] = tied[path[row]];
            path += count;
        }
        double weight = inner->remnant.weight;
        for (uint32_t row = 0; row < count; row++)
            sums[path[row]] += weight * weights[row];
        closure->next_inner++;
        TRY(spend(space, WORK_OF_TIED_PAIR * (int64_t)count));
    }
    return spend(space, closure->states.count);
}
