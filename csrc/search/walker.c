#include "search/walker.h"

#include "base/bits.h"

Status open_walker(Workspace *space, const Atlas *atlas, Random random, Walker *walker)
{
    *walker = (Walker){.space = space, .random = random};
    walker->score = (Score){
        .draft = &walker->draft, .most_hazard = atlas->most_hazard, .stiffness = LEAST_STIFFNESS};
    walker->best_design.links = TAKE(space, Change, atlas->catalog->link_count);
    TRY(open_draft(space, atlas, &walker->draft));
    TRY(open_mover(space, &walker->draft, &walker->random, &walker->mover));
    forget_best(walker);
    return open_judge(space, &walker->draft, &walker->score, &walker->random, &walker->judge);
}

/* With relays, a design's links can be far longer than the near candidates. */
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
    double usual = usual_price(prices, draft->count);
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
    TRY(spend(walker->space, 150 + 90 * walker->draft.pending_count + walker->mover.router.work));
    walker->mover.router.work = 0;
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
    TRY(spend(walker->space, 300));
    walker->trials++;
    return guess(walker->judge, verdict);
}
