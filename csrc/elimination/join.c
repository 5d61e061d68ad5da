#include "elimination/join.h"

#include <stdlib.h>

static uint64_t switches_of(const Schedule *schedule, const Step *step)
{
    uint64_t switches = 0;
    for (int32_t i = step->width; i < step->size; i++)
        switches |= (uint64_t)1 << schedule->slot[step->scope[i].variable];
    return switches;
}

static void match_nodes(Join *join, const Step *outer, const Step *inner, const Step *joined)
{
    join->shared_count = 0;
    for (int32_t i = 0, j = 0, kept = 0; i < outer->width || j < inner->width;) {
        int32_t a = i < outer->width ? outer->scope[i].variable : INT32_MAX;
        int32_t b = j < inner->width ? inner->scope[j].variable : INT32_MAX;
        if (a == b) {
            join->shared[join->shared_count][0] = (uint8_t)i;
            join->shared[join->shared_count++][1] = (uint8_t)(outer->width + j);
        }
        if (kept < joined->width && joined->scope[kept].variable == MIN(a, b))
            join->origin[kept++] = (uint8_t)(a <= b ? i : outer->width + j);
        i += a <= b;
        j += b <= a;
    }
    join->straight_words = 0;
    for (int32_t start = 0; start + 8 <= joined->width; start += 8) {
        bool is_straight = true;
        for (int i = 1; i < 8; i++)
            is_straight &= join->origin[start + i] == join->origin[start] + i;
        join->straight_words |= (uint32_t)is_straight << start / 8;
    }
}

static int in_order_of_use(const void *first, const void *second)
{
    const Partner *a = first, *b = second;
    if (a->signature != b->signature)
        return a->signature < b->signature ? -1 : 1;
    if (a->share != b->share)
        return a->share > b->share ? -1 : 1;
    return a->row < b->row ? -1 : 1;
}

static double chance_of_signature(const Schedule *schedule, const Step *step, uint64_t shared,
                                  uint64_t signature)
{
    double product = 1;
    for (int32_t i = step->width; i < step->size; i++) {
        int32_t variable = step->scope[i].variable;
        Chance chance = schedule->circuit->chances[variable];
        if (shared >> schedule->slot[variable] & 1)
            product *= signature >> schedule->slot[variable] & 1 ? chance.down : chance.up;
    }
    return flushed(product);
}

Status begin_join(Workspace *space, const Schedule *schedule, const Step *step, Table left,
                  Table right, Join *join)
{
    join->inner_is_left = left.count < right.count;
    const Step *outer = &schedule->steps[join->inner_is_left ? step->right : step->left];
    const Step *inner = &schedule->steps[join->inner_is_left ? step->left : step->right];
    join->outer = join->inner_is_left ? right : left;
    join->inner = join->inner_is_left ? left : right;
    join->outer_width = outer->width;
    join->inner_width = inner->width;
    join->width = step->width;
    match_nodes(join, outer, inner, step);
    join->shared_switches = switches_of(schedule, outer) & switches_of(schedule, inner);
    join->kept_switches = switches_of(schedule, step);

    uint32_t count = join->inner.count;
    Partner *partners = join->partners = TAKE(space, Partner, count);
    TRY(space->shortage);
    for (uint32_t row = 0; row < count; row++) {
        const State *state = state_at(&join->inner, row);
        uint64_t signature = state->down & join->shared_switches;
        double chance = chance_of_signature(schedule, inner, join->shared_switches, signature);
        double share = chance > 0 ? state->weight / chance : 0;
        partners[row] = (Partner){signature, chance, share, share, row};
    }
    qsort(partners, count, sizeof *partners, in_order_of_use);
    for (uint32_t i = count; i-- > 1;)
        if (partners[i - 1].signature == partners[i].signature)
            partners[i - 1].tail += partners[i].tail;
    return spend(space, 150 + 12 * (int64_t)count * bits_to_hold(count));
}
