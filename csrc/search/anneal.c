#include "search/anneal.h"

#include "base/bits.h"
#include "base/elementary.h"
#include "search/moves/fit_levels.h"

double random_first_heat(Walker *walker)
{
    if (walker->draft.atlas->is_routed)
        return log_uniform(&walker->random, LEAST_ROUTED_HEAT, MOST_ROUTED_HEAT);
    return log_uniform(&walker->random, LEAST_FIRST_HEAT, MOST_FIRST_HEAT);
}

double last_heat(const Walker *walker)
{
    return walker->draft.atlas->is_routed ? LAST_ROUTED_HEAT : LAST_HEAT;
}

void draw_breach_weight(Walker *walker)
{
    walker->score.breach_weight =
        walker->score.price_scale *
        log_uniform(&walker->random, LEAST_BREACH_WEIGHT, MOST_BREACH_WEIGHT);
}

/* Lists a random site and its neighbours, nearest first, and returns how many there are. */
static int32_t choose_region(Walker *walker, int32_t size, int32_t *region, uint8_t *inside)
{
    const Draft *draft = &walker->draft;
    int32_t sites = draft->catalog->node_count, count = 0;
    if (size >= sites || !draft->count) {
        for (; count < sites; count++)
            region[count] = count;
        return count;
    }
    region[count++] =
        draft->catalog->links[draft->built[random_below(&walker->random, draft->count)]].a;
    inside[region[0]] = 1;
    for (int32_t at = 0; at < count && count < size; at++) {
        int taken = 0;
        FOR_ARCS(arc, &draft->atlas->near, region[at]) {
            if ((taken++ < 5 || draft->levels[arc->link]) && !inside[arc->node] && count < size) {
                inside[arc->node] = 1;
                region[count++] = arc->node;
            }
        }
    }
    return count;
}

static Status step(Walker *walker, const int32_t *region, int32_t region_size, double heat)
{
    Draft *draft = &walker->draft;
    Random *random = &walker->random;
    int32_t site = region[random_below(random, region_size)];
    double slack = heat * random_exponential(random);
    if (!draft->atlas->has_choice_of_level || !draft->count ||
        random_chance(random, REWIRING_SHARE)) {
        uint64_t before = draft->hash;
        set_terms(walker, slack);
        propose_rewiring(&walker->mover, site);
        TRY(try_changes(walker, slack));
        return draft->hash == before ? STATUS_OK : fit_levels(walker);
    }
    if (draft->degree[site] > 0 && random_below(random, 2)) {
        int32_t tie = random_below(random, draft->degree[site]);
        propose_levels(&walker->mover, draft->ties[site][tie].link);
        slack *= LEVEL_HEAT;
    } else {
        /* Levels far away follow the weight, so the region does not bear the goal alone. */
        propose_levels(&walker->mover, draft->built[random_below(random, draft->count)]);
        slack = 0;
    }
    return try_changes(walker, slack);
}

Status anneal(Walker *walker, Annealing plan)
{
    Workspace *space = walker->space;
    Mark mark = space->top;
    int32_t sites = walker->draft.catalog->node_count;
    int32_t *region = TAKE(space, int32_t, sites);
    uint8_t *inside = TAKE_ZEROED(space, uint8_t, sites);
    TRY(space->shortage);
    int32_t region_size = choose_region(walker, plan.region_size, region, inside);

    double heat = plan.first_heat * walker->score.price_scale;
    double cooling = portable_pow(plan.last_heat / plan.first_heat, 1.0 / STAGES);
    int64_t began = space->work, refreshed_at = began;
    for (int stage = 1; stage <= STAGES; stage++) {
        if (stage % STAGES_PER_ALLOWANCE == 1)
            update_allowances(walker);
        while (space->work - began < plan.work / STAGES * stage)
            TRY(step(walker, region, region_size, heat));
        adapt_weights(&walker->score);
        heat *= cooling;
        /* Left alone, the search would learn to weaken the cuts that its guide does not see. */
        if (!is_exact(walker->judge) && !walker->draft.atlas->is_window &&
            space->work - refreshed_at > WORK_BETWEEN_REFRESHES * (int64_t)walker->draft.count) {
            TRY(refresh(walker));
            refreshed_at = space->work;
        }
    }
    release(space, mark);
    return fit_levels(walker);
}
