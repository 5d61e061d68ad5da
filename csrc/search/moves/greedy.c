#include "search/moves/greedy.h"

#include "base/bits.h"
#include "base/elementary.h"

/* Of a few built links, the one in the weakest cuts. */
static int32_t weak_link(Walker *walker, Slopes slopes)
{
    const Draft *draft = &walker->draft;
    const double *slope = slopes.breach ? slopes.breach : slopes.hazard;
    int32_t weakest = draft->built[random_below(&walker->random, draft->count)];
    if (!slope)
        return weakest;
    double most = -1;
    for (int32_t i = random_below(&walker->random, 2 + MIN(draft->count / 16, 24)); i >= 0; i--) {
        int32_t link = draft->built[random_below(&walker->random, draft->count)];
        double exposure = slope[draft->slot_of[link]] * draft->slots[draft->slot_of[link]].down;
        if (exposure > most) {
            most = exposure;
            weakest = link;
        }
    }
    return weakest;
}

static void propose_reinforcement(Walker *walker, Slopes slopes)
{
    Draft *draft = &walker->draft;
    for (int tries = draft->atlas->has_optional_sites ? LEFT_OUT_DRAWS : 0; tries > 0; tries--) {
        int32_t site = random_below(&walker->random, draft->catalog->node_count);
        if (is_left_out(draft, site)) {
            propose_addition(&walker->mover, site);
            return;
        }
    }
    int32_t link = weak_link(walker, slopes);
    const Candidate *candidate = &draft->catalog->links[link];
    int32_t site = random_below(&walker->random, 2) ? candidate->a : candidate->b;
    if (draft->levels[link] != draft->atlas->best[link] && random_below(&walker->random, 2))
        set_level(draft, link, random_level(&walker->mover, link));
    else if (draft->catalog->goal.ports &&
             (!has_free_port(draft, site) || random_below(&walker->random, 2)))
        propose_rewiring(&walker->mover, site);
    else
        propose_addition(&walker->mover, site);
}

static double amiss(const Score *score, Verdict verdict)
{
    return verdict.breach + portable_log(MAX(verdict.hazard, enough_hazard(score)) + TINY_HAZARD);
}

/* The share of what is amiss that a change would mend. */
static double share_mended(const Score *score, Verdict after)
{
    if (after.breach == score->now.breach && score->now.hazard > enough_hazard(score))
        return 1 - 1e-12 - after.hazard / (score->now.hazard + TINY_HAZARD);
    return amiss(score, score->now) - amiss(score, after);
}

/* Makes the best of a few reinforcements, and tells whether any helped. */
static Status reinforce_once(Walker *walker, Snapshot *chosen, bool *helped)
{
    Draft *draft = &walker->draft;
    const Score *score = &walker->score;
    double best_value = 0, scale;
    Verdict expected = score->now;
    Slopes slopes;
    TRY(find_slopes(walker->judge, false, &slopes, &scale));
    chosen->count = 0;
    set_terms(walker, INFINITY);
    for (int choice = 0; choice < (draft->count > 400 ? CHOICES / 2 : CHOICES); choice++) {
        propose_reinforcement(walker, slopes);
        Verdict verdict = score->now;
        if (draft->pending_count > 0 && draft->cost <= draft->catalog->goal.budget)
            TRY(guess_changes(walker, &verdict));
        double price = MAX(draft->cost - draft->kept_cost, 1e-9 * score->price_scale);
        double value = verdict.hazard < DISCONNECTED ? share_mended(score, verdict) / price : 0;
        if (value > best_value) {
            best_value = value;
            expected = verdict;
            for (chosen->count = 0; chosen->count < draft->pending_count; chosen->count++)
                chosen->links[chosen->count] = draft->pending[chosen->count];
        }
        undo_changes(draft);
    }
    *helped = chosen->count > 0;
    if (!*helped)
        return STATUS_OK;
    for (int32_t i = 0; i < chosen->count; i++)
        set_level(draft, chosen->links[i].link, chosen->links[i].after);
    /* One figure may get worse, where the other gains more. */
    Verdict most = {expected.breach < score->now.breach ? DISCONNECTED / 2 : score->now.hazard,
                    MAX(expected.breach, score->now.breach)};
    return keep_if_within(walker, most, helped);
}

Status reinforce(Walker *walker)
{
    Draft *draft = &walker->draft;
    const Verdict *now = &walker->score.now;
    Mark mark = walker->space->top;
    Snapshot chosen = {TAKE(walker->space, Change, draft->pending_capacity), 0};
    TRY(walker->space->shortage);
    double refreshed_at = now->hazard;
    /* Rewirings for ports can trade hazard for breach and back again without end. */
    int32_t setbacks_left = MOST_IDLE_ROUNDS + draft->count;
    for (int idle = 0; (now->hazard > enough_hazard(&walker->score) || now->breach > 0) &&
                       draft->count > 0 && idle < MOST_IDLE_ROUNDS && setbacks_left > 0;) {
        bool helped;
        double before = amiss(&walker->score, *now);
        TRY(reinforce_once(walker, &chosen, &helped));
        idle = helped ? 0 : idle + 1;
        setbacks_left -= helped && amiss(&walker->score, *now) > before - 1e-9;
        /* As the design grows it may get too hard to verify, and other cuts become the weakest. */
        if (idle == 2 || (!is_exact(walker->judge) && now->hazard < 0.7 * refreshed_at)) {
            TRY(refresh(walker));
            refreshed_at = now->hazard;
        }
    }
    release(walker->space, mark);
    return STATUS_OK;
}

Status trim(Walker *walker)
{
    Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    const Score *score = &walker->score;
    for (int32_t tries = 4 * draft->count; tries > 0 && draft->count > 0; tries--) {
        int32_t link = draft->built[random_below(&walker->random, draft->count)];
        int level = random_below(&walker->random, catalog->links[link].top_level + 1);
        if (!is_allowed(catalog, link, level) ||
            price_at(catalog, link, level) >= price_at(catalog, link, draft->levels[link]))
            continue;
        set_level(draft, link, level);
        prune_from(draft, catalog->links[link].a);
        prune_from(draft, catalog->links[link].b);
        bool kept;
        double most_hazard = is_cost_capped(score) ? score->now.hazard : score->most_hazard;
        TRY(keep_if_within(walker, (Verdict){MIN(most_hazard, DISCONNECTED / 2), score->now.breach},
                           &kept));
    }
    return STATUS_OK;
}
