#include "search/walker.h"

#include "base/bits.h"
#include "exact/exact.h"
#include "search/score.h"
#include "search/screen.h"

#define MEMO_BITS 13

/* The share of a link's price that better levels may win back after a rewiring. */
#define RELEVEL_HOPE 0.35
#define MOST_RELEVELS 4
/* For each link. A design that takes more to solve is judged by the model alone. */
#define LEAST_VERIFY_WORK 200
#define VERIFY_WORK_PER_MISFIT 20000
#define MISFIT_IF_UNSUITED 0.04
#define MOST_MEAN_DOWN 0.4
#define MOST_VERIFY_WORK 5000
#define MODEL_WORK_PER_LINK 55
#define WEIGH_WORK_PER_LINK 18

Status open_walker(Workspace *space, const Atlas *atlas, Random random, Walker *walker)
{
    const Catalog *catalog = atlas->catalog;
    *walker =
        (Walker){.space = space, .random = random, .calibration = 1, .model_error = {0.002, 0.01}};
    walker->stiffness = 0.1;
    walker->most_hazard = atlas->most_hazard;
    walker->memos = TAKE_ZEROED(space, Memo, 1 << MEMO_BITS);
    walker->watchlist.side = TAKE(space, uint64_t, catalog->node_count);
    walker->best_design.links = TAKE(space, Change, catalog->link_count);
    TRY(space->shortage);
    TRY(open_draft(space, atlas, &walker->draft));
    TRY(open_mover(space, &walker->draft, &walker->random, &walker->mover));
    TRY(open_cut_model(space, catalog, &walker->model));
    forget_best(walker);
    return open_cut_model(space, catalog, &walker->trial_model);
}

double trust_in_model(const Walker *walker, bool rewired)
{
    return walker->verified ? 1 - walker->model_error[rewired] : 1;
}

static Memo *memo_of(Walker *walker)
{
    uint64_t hash = walker->draft.hash ^ walker->memo_salt;
    Memo *memo = &walker->memos[hash >> (64 - MEMO_BITS)];
    if (memo->hash != hash)
        *memo = (Memo){hash, -1, -1};
    return memo;
}

/* Infinite where the draft takes more than `work_limit`. */
static Status exact_hazard(Walker *walker, int64_t work_limit, double *hazard)
{
    Memo *memo = memo_of(walker);
    if (memo->exact < 0) {
        Mark mark = walker->space->top;
        Graph graph;
        Chance chance;
        ExactJob job = {.engines = ENGINE_ANY, .work_limit = work_limit};
        TRY(draft_graph(walker->space, &walker->draft, &graph));
        Status status = exact_solve(walker->space, &graph, &job, &chance, NULL);
        release(walker->space, mark);
        if (status != STATUS_TOO_HARD)
            TRY(status);
        memo->exact = status == STATUS_OK ? hazard_of(chance) : INFINITY;
    }
    *hazard = memo->exact;
    return STATUS_OK;
}

Status find_link_slopes(Walker *walker, bool *known)
{
    *known = walker->guided;
    if (*known)
        return STATUS_OK;
    const Draft *draft = &walker->draft;
    Mark mark = walker->space->top;
    Graph graph;
    Chance chance;
    ExactJob job = {.engines = ENGINE_ANY, .work_limit = 8 * walker->verify_limit};
    double *slopes = TAKE(walker->space, double, draft->count);
    TRY(draft_graph(walker->space, draft, &graph));
    Status status = exact_solve(walker->space, &graph, &job, &chance, slopes);
    *known = status == STATUS_OK && chance.up > 0;
    walker->model.link_count = draft->count;
    for (int32_t i = 0; i < draft->count && *known; i++) {
        walker->model.links[i] = draft->slot_of[draft->built[i]];
        walker->model.slope[walker->model.links[i]] = slopes[i] / chance.up;
    }
    release(walker->space, mark);
    return status == STATUS_TOO_HARD ? STATUS_OK : status;
}

static double weigh(Walker *walker, CutModel *model, bool with_slopes)
{
    walker->space->work +=
        WEIGH_WORK_PER_LINK * (int64_t)walker->draft.count * (2 + with_slopes) / 2;
    return weigh_cuts(model, &walker->draft, &walker->watchlist, with_slopes);
}

static void model_draft(Walker *walker, CutModel *model)
{
    walker->space->work += MODEL_WORK_PER_LINK * (int64_t)walker->draft.count;
    find_cuts(model, &walker->draft);
}

void calibrate(Walker *walker, double hazard)
{
    walker->hazard = hazard;
    if (walker->guided && walker->modelled > 0 && hazard > 0 && hazard < DISCONNECTED)
        walker->calibration = hazard / walker->modelled;
}

/* With relays, a design's links can be far longer than the near candidates. */
static Status choose_price_scale(Walker *walker)
{
    const Draft *draft = &walker->draft;
    walker->price_scale = MAX(draft->atlas->typical_price, walker->least_scale);
    if (!draft->atlas->has_relays)
        return STATUS_OK;
    Mark mark = walker->space->top;
    double *prices = TAKE(walker->space, double, draft->count);
    TRY(walker->space->shortage);
    for (int32_t i = 0; i < draft->count; i++)
        prices[i] = built_price(draft, i);
    double usual = usual_price(prices, draft->count);
    walker->price_scale = MAX(walker->price_scale, usual);
    release(walker->space, mark);
    return STATUS_OK;
}

/* The model takes relays for terminals, and assumes that few links are down at once. */
static bool suits_model(const Draft *draft)
{
    double down = 0;
    for (int32_t i = 0; i < draft->count; i++)
        down += draft->slots[draft->slot_of[draft->built[i]]].down;
    return !draft->atlas->has_relays && down <= MOST_MEAN_DOWN * draft->count;
}

Status refresh(Walker *walker)
{
    Draft *draft = &walker->draft;
    keep_changes(draft);
    TRY(choose_price_scale(walker));
    walker->memo_salt = random_word(&walker->random);
    /* The worse the model fits, the more an exact value is worth. */
    bool suits = suits_model(draft);
    double misfit = suits ? fabs(walker->calibration - 1) : MISFIT_IF_UNSUITED;
    double per_link = MIN(LEAST_VERIFY_WORK + VERIFY_WORK_PER_MISFIT * misfit, MOST_VERIFY_WORK);
    walker->verify_limit = (int64_t)per_link * (draft->count + 8);
    double exact;
    TRY(exact_hazard(walker, walker->verify_limit, &exact));
    walker->verified = isfinite(exact);
    walker->guided = suits || !walker->verified;
    if (walker->guided) {
        model_draft(walker, &walker->model);
        walker->watchlist.count = 0;
        if (!walker->verified && walker->model.connected)
            TRY(watch_weak_cuts(walker->space, draft, weigh(walker, &walker->model, false),
                                &walker->random, &walker->watchlist));
        walker->modelled = weigh(walker, &walker->model, true);
    }
    calibrate(walker, walker->verified          ? exact
                      : walker->model.connected ? walker->calibration * walker->modelled
                                                : DISCONNECTED);
    return STATUS_OK;
}

static double on_true_scale(const Walker *walker, double modelled)
{
    return modelled >= DISCONNECTED ? DISCONNECTED : walker->calibration * modelled;
}

/* Verifies a draft that the model has passed, and keeps it if its hazard is within `limit`. */
static Status conclude(Walker *walker, bool rewired, double modelled, double limit, bool *kept)
{
    double hazard = on_true_scale(walker, modelled);
    if (walker->verified) {
        double expected = hazard;
        TRY(exact_hazard(walker, 4 * walker->verify_limit, &hazard));
        if (walker->guided && hazard > 0 && hazard < DISCONNECTED) {
            double *error = &walker->model_error[rewired];
            *error += 0.03 * (MIN(fabs(expected / hazard - 1), 0.3) - *error);
        }
    }
    *kept = hazard <= limit;
    if (!*kept) {
        undo_changes(&walker->draft);
        return STATUS_OK;
    }
    keep_changes(&walker->draft);
    if (walker->guided) {
        if (rewired)
            SWAP(CutModel, walker->model, walker->trial_model);
        walker->modelled = weigh(walker, &walker->model, true);
    }
    calibrate(walker, hazard);
    record_if_best(walker);
    return STATUS_OK;
}

static double model_pending(Walker *walker, bool rewired)
{
    if (rewired)
        model_draft(walker, &walker->trial_model);
    return weigh(walker, rewired ? &walker->trial_model : &walker->model, false);
}

/* Whether the pending changes deserve a verdict. It may add changes of level to them. */
static bool passes_model(Walker *walker, bool rewired, double slack, double *modelled,
                         double *limit)
{
    double trust = trust_in_model(walker, rewired);
    double hope = rewired && walker->draft.atlas->has_choice_of_level
                      ? RELEVEL_HOPE * walker->price_scale
                      : 0;
    double hopeful_limit = hope > 0 ? hazard_limit(walker, slack + hope) : *limit;
    if (trust * on_true_scale(walker, least_modelled(walker)) > hopeful_limit)
        return false;
    Memo *memo = memo_of(walker);
    if (trust * on_true_scale(walker, memo->modelled) > hopeful_limit ||
        memo->exact > hopeful_limit)
        return false;
    memo->modelled = *modelled = model_pending(walker, rewired);
    if (trust * on_true_scale(walker, *modelled) > hopeful_limit)
        return false;
    for (int round = 0; trust * on_true_scale(walker, *modelled) > *limit; round++) {
        if (round == 0)
            weigh(walker, &walker->trial_model, true);
        if (round == MOST_RELEVELS || !relevel(walker, &walker->trial_model, *modelled))
            return false;
        *modelled = weigh(walker, &walker->trial_model, true);
        *limit = hazard_limit(walker, slack);
    }
    return true;
}

Status try_changes(Walker *walker, double slack)
{
    Draft *draft = &walker->draft;
    TRY(spend(walker->space, 150 + 90 * draft->pending_count + walker->mover.work));
    walker->mover.work = 0;
    if (draft->pending_count == 0)
        return STATUS_OK;
    walker->trials++;
    bool rewired = is_rewired(draft), kept;
    double limit = hazard_limit(walker, slack), modelled = 0;
    if (limit >= 0 && (!walker->guided || passes_model(walker, rewired, slack, &modelled, &limit)))
        return conclude(walker, rewired, modelled, limit, &kept);
    undo_changes(draft);
    return STATUS_OK;
}

Status guess_hazard(Walker *walker, double *hazard)
{
    TRY(spend(walker->space, 300));
    walker->trials++;
    if (!walker->guided)
        return exact_hazard(walker, 4 * walker->verify_limit, hazard);
    bool rewired = is_rewired(&walker->draft);
    bool is_linear = !rewired && walker->draft.pending_count == 1 && walker->model.connected;
    *hazard =
        on_true_scale(walker, is_linear ? least_modelled(walker) : model_pending(walker, rewired));
    return STATUS_OK;
}

Status keep_if_within(Walker *walker, double most, bool *kept)
{
    TRY(spend(walker->space, 300));
    walker->trials++;
    bool rewired = is_rewired(&walker->draft);
    return conclude(walker, rewired, walker->guided ? model_pending(walker, rewired) : 0, most,
                    kept);
}
