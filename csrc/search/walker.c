#include "search/walker.h"

#include "base/bits.h"

Status open_walker(Workspace *space, const Atlas *atlas, Random random, Walker *walker)
{
    *walker = (Walker){.space = space, .random = random};
    walker->score = (Score){
        .draft = &walker->draft, .most_hazard = atlas->most_hazard, .stiffness = LEAST_STIFFNESS};
    walker->best_design.links = TAKE(space, Change, atlas->catalog->link_count);
    walker->estimates.site_hazards = TAKE(space, double, atlas->catalog->node_count);
    TRY(open_draft(space, atlas, &walker->draft));
    TRY(open_mover(space, &walker->draft, &walker->random, &walker->mover));
    forget_best(walker);
    return open_judge(space, &walker->draft, &walker->score, &walker->random, &walker->judge);
}

/* Lists the price of each key path, from the end with the lesser link. */
static int32_t price_key_paths(const Draft *draft, double *prices)
{
    int32_t count = 0;
    for (int32_t i = 0; i < 2 * draft->count; i++) {
        const Slot *first = &draft->slots[draft->slot_of[draft->built[i / 2]]];
        if (!is_key(draft, i % 2 ? first->a : first->b))
            continue;
        Tie tie = {i % 2 ? first->b : first->a, first->link, 0};
        double price = built_price(draft, i / 2);
        while (!is_key(draft, tie.node)) {
            tie = other_tie(draft, tie.node, tie.link);
            price += price_at(draft->catalog, tie.link, draft->levels[tie.link]);
        }
        if (tie.link + i % 2 > first->link && !draft->atlas->is_bridge[first->link] &&
            (tie.link != first->link || i % 2))
            prices[count++] = price;
    }
    return count;
}

/* With relays, a design's links can be far longer than the near candidates. On a road map, what
 * moves is whole key paths. */
static Status choose_price_scale(Walker *walker)
{
    const Draft *draft = &walker->draft;
    walker->score.price_scale = MAX(draft->atlas->typical_price, walker->least_scale);
    if (!draft->atlas->has_relays)
        return STATUS_OK;
    Mark mark = walker->space->top;
    double *prices = TAKE(walker->space, double, draft->count);
    TRY(walker->space->shortage);
    for (int32_t i = 0; i < draft->count; i++)
        prices[i] = built_price(draft, i);
    double usual = usual_price(prices, draft->atlas->is_routed ? price_key_paths(draft, prices)
                                                               : draft->count);
    walker->score.price_scale = MAX(walker->score.price_scale, usual);
    release(walker->space, mark);
    return STATUS_OK;
}

Status refresh(Walker *walker)
{
    keep_changes(&walker->draft);
    TRY(choose_price_scale(walker));
    return judge_afresh(walker->judge);
}

void set_terms(Walker *walker, double slack)
{
    const Score *score = &walker->score;
    Mover *mover = &walker->mover;
    bool is_at_stake = is_hazard_at_stake(score);
    mover->hazard_price = is_at_stake ? price_of_hazard(score, score->now.hazard) : 0;
    mover->most_cost = walker->draft.kept_cost + slack + score->breach_weight * score->now.breach +
                       (is_at_stake ? HAZARD_HOPE * score->weight + score->price_scale : 0) +
                       walker->draft.atlas->has_choice_of_level * REFIT_HOPE * score->price_scale;
    /* Any connection is better than none. */
    if (score->now.hazard >= DISCONNECTED || walker->draft.atlas->has_optional_sites)
        mover->most_cost += walker->draft.catalog->goal.budget;
}

void update_allowances(Walker *walker)
{
    const Atlas *atlas = walker->draft.atlas;
    const Outline *outline = &walker->mover.outline;
    if (!atlas->most_site_hazard || !(atlas->has_relays || atlas->has_optional_sites) ||
        !estimate_promises(walker->judge, &walker->estimates))
        return;
    read_outline(&walker->mover.outline);
    for (const Twig *twig = outline->twigs + 1; twig < outline->twigs + outline->count; twig++) {
        double others = walker->estimates.site_hazards[twig->site] - twig->exposure;
        walker->mover.allowance[twig->site] = MAX(most_exposure(atlas, twig->site) - others, 0);
    }
}

void forget_best(Walker *walker)
{
    walker->score.best = (Standing){INFINITY, INFINITY, INFINITY};
}

void record_if_best(Walker *walker)
{
    Score *score = &walker->score;
    if (is_better(score, standing_of(score), score->best)) {
        score->best = standing_of(score);
        take_snapshot(&walker->draft, &walker->best_design);
    }
}

Status return_to_best(Walker *walker)
{
    Standing best = walker->score.best;
    if (!isfinite(best.cost))
        return STATUS_OK;
    load_snapshot(&walker->draft, &walker->best_design);
    TRY(refresh(walker));
    if (!is_exact(walker->judge))
        calibrate(walker->judge, (Verdict){best.hazard, best.breach}, NULL);
    return STATUS_OK;
}

Status try_changes(Walker *walker, double slack)
{
    TRY(spend(walker->space, 150 + 90 * walker->draft.pending_count + take_work(&walker->mover)));
    if (walker->draft.pending_count == 0)
        return STATUS_OK;
    bool kept;
    walker->trials++;
    TRY(judge_changes(walker->judge, slack, &kept));
    if (kept)
        record_if_best(walker);
    return STATUS_OK;
}

Status keep_if_within(Walker *walker, Verdict most, bool *kept)
{
    TRY(spend(walker->space, 300));
    walker->trials++;
    TRY(judge_within(walker->judge, most, kept));
    if (*kept)
        record_if_best(walker);
    return STATUS_OK;
}

Status guess_changes(Walker *walker, Verdict *verdict)
{
    TRY(spend(walker->space, 300 + take_work(&walker->mover)));
    walker->trials++;
    return guess(walker->judge, verdict);
}
