#include "elimination/steps.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"

#define MOST_MEMBERS (MOST_NODES + MOST_SWITCHES)
#define WORK_OF_STEP 250

Status begin_schedule(Workspace *space, const Circuit *circuit, int32_t root, Schedule *schedule)
{
    size_t members = 0;
    for (int32_t i = 0; i < circuit->part_count; i++)
        members += 2 + (size_t)circuit->parts[i].switch_count;
    *schedule = (Schedule){.circuit = circuit, .root = root, .count = circuit->part_count};
    schedule->steps = TAKE(space, Step, 2 * circuit->part_count + 1);
    schedule->part_count = TAKE_ZEROED(space, int32_t, circuit->variable_count);
    Member *scope = TAKE(space, Member, members);
    TRY(space->shortage);
    for (int32_t i = 0; i < circuit->part_count; i++) {
        const Part *part = &circuit->parts[i];
        int32_t size = 0;
        scope[size++] = (Member){MIN(part->a, part->b), 1};
        if (part->a != part->b)
            scope[size++] = (Member){MAX(part->a, part->b), 1};
        int32_t width = size;
        for (int32_t j = 0; j < part->switch_count; j++)
            scope[size++] = (Member){part->switches[j], 1};
        for (int32_t j = 0; j < size; j++)
            schedule->part_count[scope[j].variable]++;
        double states = 1 + (1 << part->switch_count);
        schedule->steps[i] = (Step){NO_STEP, NO_STEP, part, scope, width, size, states};
        scope += size;
    }
    return spend(space, 20 * (int64_t)circuit->part_count);
}

/* What each further member of a scope multiplies its states by, at about the Bell numbers. */
static double growth(const Circuit *circuit, int32_t variable, int32_t nodes_before)
{
    if (variable >= circuit->node_count)
        return variable < circuit->node_count + circuit->risk_count ? 1.8 : 1.35;
    double partitions = nodes_before == 0 ? 1 : 1.7 + 0.38 * nodes_before;
    return partitions * (circuit->needy[variable] || circuit->root != ANY_TERMINAL ? 1 : 1.25);
}

/* Fills in `joined`, whose scope has room for MOST_MEMBERS. Gives the work, which is infinite where
 * the scope is too large. */
static double merge_scopes(const Schedule *schedule, const Step *left, const Step *right,
                           Step *joined)
{
    const Circuit *circuit = schedule->circuit;
    double most_states = 1, pairs = left->states * right->states;
    int32_t switches = 0, shared_nodes = 0;
    bool shares_switch = false;
    joined->width = joined->size = 0;
    for (int32_t i = 0, j = 0; i < left->size || j < right->size;) {
        int32_t a = i < left->size ? left->scope[i].variable : INT32_MAX;
        int32_t b = j < right->size ? right->scope[j].variable : INT32_MAX;
        Member member = {MIN(a, b), 0};
        member.parts += a <= b ? left->scope[i++].parts : 0;
        member.parts += b <= a ? right->scope[j++].parts : 0;
        bool is_node = member.variable < circuit->node_count;
        switches += !is_node;
        shared_nodes += a == b && is_node;
        shares_switch |= a == b && !is_node;
        if (a == b && !is_node)
            pairs /= 1.5; /* only states that agree on it are paired */
        if (switches > MOST_SWITCHES)
            return INFINITY;
        if (member.parts == schedule->part_count[member.variable] &&
            member.variable != schedule->root)
            continue;
        if (is_node && joined->width == MOST_NODES)
            return INFINITY;
        most_states *= growth(circuit, member.variable, joined->width);
        joined->scope[joined->size++] = member;
        joined->width += is_node;
    }
    /* The nearer a table is to full, the more pairs give the same state. */
    double ratio = MIN(pairs, most_states) / MAX(pairs, most_states);
    joined->states = MAX(1, MIN(pairs, most_states) / sqrt(1 + ratio * ratio));
    double each = (double)work_of_pair(left->width + right->width), work = pairs * each;
    const Step *inner = left->states < right->states ? left : right;
    if (!schedule->is_retraced && !shares_switch &&
        closure_may_pay(inner->states, inner->width, shared_nodes)) {
        double remnants = 1;
        for (int32_t i = shared_nodes; i < inner->size; i++)
            remnants *= i < inner->width ? i + 1 : 2;
        double per_outer = WORK_OF_TIED_PAIR * inner->states + each * remnants +
                           WORK_OF_TIE * shared_nodes * shared_nodes / 2;
        work = MIN(work, pairs / inner->states * per_outer);
    }
    return WORK_OF_STEP + work;
}

Status add_join(Workspace *space, Schedule *schedule, int32_t *into, int32_t other)
{
    if (*into == NO_STEP) {
        *into = other;
        return STATUS_OK;
    }
    Member scope[MOST_MEMBERS];
    Step joined = {.left = *into, .right = other, .scope = scope};
    double work = merge_scopes(schedule, &schedule->steps[*into], &schedule->steps[other], &joined);
    if (work == INFINITY)
        return STATUS_TOO_HARD;
    joined.scope = TAKE(space, Member, joined.size);
    TRY(space->shortage);
    memcpy(joined.scope, scope, sizeof *scope * (size_t)joined.size);
    schedule->work += work;
    *into = schedule->count;
    schedule->steps[schedule->count++] = joined;
    return spend(space, 80 + 10 * joined.size);
}

double work_of_joining(const Schedule *schedule, const int32_t *steps, int32_t count,
                       bool in_reverse)
{
    Member scopes[2][MOST_MEMBERS];
    Step so_far = schedule->steps[steps[in_reverse ? count - 1 : 0]];
    double work = 0;
    for (int32_t i = 1; i < count && work < INFINITY; i++) {
        Step joined = {.scope = scopes[i % 2]};
        const Step *next = &schedule->steps[steps[in_reverse ? count - 1 - i : i]];
        work += merge_scopes(schedule, &so_far, next, &joined);
        so_far = joined;
    }
    return work;
}

/* From the top down, a switch gets its bit at the join that eliminates it. */
static void give_slots(Schedule *schedule, const Step *step)
{
    uint64_t taken = 0;
    for (int32_t i = step->width; i < step->size; i++)
        taken |= (uint64_t)1 << schedule->slot[step->scope[i].variable];
    for (int side = 0; side < 2; side++) {
        const Step *child = &schedule->steps[side ? step->right : step->left];
        for (int32_t i = child->width; i < child->size; i++) {
            uint8_t *slot = &schedule->slot[child->scope[i].variable];
            if (*slot == MOST_SWITCHES) {
                *slot = (uint8_t)lowest_bit(~taken);
                taken |= (uint64_t)1 << *slot;
            }
        }
    }
}

Status finish_schedule(Workspace *space, Schedule *schedule, int32_t last)
{
    /* Only a join eliminates, and `last` may be a leaf. */
    schedule->steps[schedule->count++] = (Step){NO_STEP, NO_STEP, NULL, NULL, 0, 0, 1};
    TRY(add_join(space, schedule, &last, schedule->count - 1));
    schedule->order = TAKE(space, int32_t, schedule->count);
    schedule->slot = TAKE(space, uint8_t, schedule->circuit->variable_count);
    TRY(space->shortage);
    memset(schedule->slot, MOST_SWITCHES, (size_t)schedule->circuit->variable_count);
    /* The order fills from its end, and its start serves as the stack of steps that wait. */
    int32_t *order = schedule->order, waiting = 0;
    order[waiting++] = last;
    for (int32_t at = schedule->count - 1; at >= 0; at--) {
        order[at] = order[--waiting];
        const Step *step = &schedule->steps[order[at]];
        if (step->left == NO_STEP)
            continue;
        give_slots(schedule, step);
        order[waiting++] = step->left;
        order[waiting++] = step->right;
    }
    return spend(space, 15 * (int64_t)schedule->count);
}
