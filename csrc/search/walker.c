#include "search/walker.h"

#include "base/bits.h"
#include "exact/exact.h"

#define MEMO_BITS 13
#define TINY_HAZARD 1e-200
/* Going past the goal earns only this share of the reward, which holds the search near it. */
#define SURPLUS_SHARE 0.85
/* The share of a link's price that better levels may win back after a rewiring. */
#define RELEVEL_HOPE 0.35
/* A new link seldom removes more than this share of what it could at most. */
#define LIKELY_GAIN 0.6
#define MOST_RELEVELS 4
/* For each link. A design that takes more to solve is judged by the model alone. */
#define LEAST_VERIFY_WORK 200
#define VERIFY_WORK_PER_MISFIT 20000
#define MISFIT_WITH_RELAYS 0.04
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

bool meets_goal(const Walker *walker, Standing standing)
{
    const Catalog *catalog = walker->draft.catalog;
    return has_budget(catalog) ? standing.cost <= catalog->budget
                               : standing.hazard <= walker->most_hazard;
}

bool is_better(const Walker *walker, Standing a, Standing b)
{
    bool a_meets = meets_goal(walker, a);
    if (a_meets != meets_goal(walker, b))
        return a_meets;
    /* One design can come back with other last digits, and is then no better than itself. */
    const double alike = 1e-13;
    bool costs_alike = fabs(a.cost - b.cost) <= alike * a.cost;
    bool hazards_alike = fabs(a.hazard - b.hazard) <= alike * a.hazard;
    bool by_cost = a_meets != has_budget(walker->draft.catalog) ? !costs_alike : hazards_alike;
    return by_cost ? !costs_alike && a.cost < b.cost : !hazards_alike && a.hazard < b.hazard;
}

void forget_best(Walker *walker)
{
    walker->best = (Standing){INFINITY, INFINITY};
}

void record_if_best(Walker *walker)
{
    if (is_better(walker, standing_of(walker), walker->best)) {
        walker->best = standing_of(walker);
        take_snapshot(&walker->draft, &walker->best_design);
    }
}

/* What the score charges for being `excess` past the goal, in units of cost. Cost and log hazard
 * trade at a nearly constant rate, so without the square a walk would drift far from the goal. */
static double charge_for(const Walker *walker, double excess)
{
    double stiffness = walker->stiffness / walker->price_scale,
           rate = excess > 0 ? 1 : SURPLUS_SHARE;
    excess = MAX(excess, -rate / (2 * stiffness));
    return excess * (rate + stiffness * excess);
}

/* The greatest excess that costs no more than `charge`; minus infinity where there is none. */
static double excess_for(const Walker *walker, double charge)
{
    double stiffness = walker->stiffness / walker->price_scale,
           rate = charge > 0 ? 1 : SURPLUS_SHARE;
    double square = rate * rate + 4 * stiffness * charge;
    return square < 0 ? -INFINITY : 2 * charge / (rate + sqrt(square));
}

/* The most hazard that the draft may have, at its pending cost, for its score to rise by `slack`.
 * A new best design is taken whatever its score. */
static double hazard_limit(const Walker *walker, double slack)
{
    const Draft *draft = &walker->draft;
    double budget = draft->catalog->budget, hazard = walker->hazard + TINY_HAZARD, limit;
    if (isfinite(budget)) {
        slack += charge_for(walker, draft->kept_cost - budget) -
                 charge_for(walker, draft->cost - budget);
        limit = hazard * exp(MIN(slack / walker->weight, 100));
        if (draft->cost <= budget && isfinite(walker->best.hazard))
            limit = MAX(limit, walker->best.hazard * (1 - 1e-12));
    } else {
        double goal = walker->most_hazard + TINY_HAZARD;
        slack += charge_for(walker, walker->weight * log(hazard / goal)) + draft->kept_cost -
                 draft->cost;
        double excess = excess_for(walker, slack);
        limit = excess > -INFINITY ? goal * exp(MIN(excess / walker->weight, 600)) : -1;
        if (draft->cost < walker->best.cost * (1 - 1e-12))
            limit = MAX(limit, walker->most_hazard);
    }
    return MIN(limit, DISCONNECTED / 2);
}

double price_of_hazard(const Walker *walker, double hazard)
{
    return walker->weight * (1 + SURPLUS_SHARE) / 2 / (hazard + TINY_HAZARD);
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

Status refresh(Walker *walker)
{
    Draft *draft = &walker->draft;
    keep_changes(draft);
    walker->price_scale = draft->atlas->typical_price;
    if (draft->atlas->has_relays && draft->cost > 0)
        walker->price_scale = MAX(walker->price_scale, draft->cost / draft->count);
    walker->memo_salt = random_word(&walker->random);
    /* The worse the model fits, the more an exact value is worth. */
    double misfit = draft->atlas->has_relays ? MISFIT_WITH_RELAYS : fabs(walker->calibration - 1);
    double per_link = MIN(LEAST_VERIFY_WORK + VERIFY_WORK_PER_MISFIT * misfit, MOST_VERIFY_WORK);
    walker->verify_limit = (int64_t)per_link * (draft->count + 8);
    double exact;
    TRY(exact_hazard(walker, walker->verify_limit, &exact));
    walker->verified = isfinite(exact);
    walker->guided = !draft->atlas->has_relays || !walker->verified;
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

/* What the chance that a site loses all its links adds to the hazard, once the gains of the new
 * links have been taken off. Those include the site's whole former chance if it has a new link. */
static double added_isolation(const Draft *draft, int32_t site)
{
    double now = 1, changed_now = 1, changed_before = 1;
    bool has_new_link = false;
    FOR_LINKS_AT(tie, draft, site)
        now *= draft->slots[tie->slot].down;
    for (int32_t i = 0; i < draft->pending_count; i++) {
        Change change = draft->pending[i];
        const Candidate *link = &draft->catalog->links[change.link];
        if (link->a == site || link->b == site) {
            has_new_link |= !change.before;
            changed_before *= down_at(draft->catalog, change.link, change.before);
            changed_now *= down_at(draft->catalog, change.link, change.after);
        }
    }
    if (has_new_link)
        return now;
    return changed_now > changed_before ? now * (1 - changed_before / changed_now) : 0;
}

/* A hopeful guess at the modelled hazard, in time that hardly grows with the design. */
static double least_modelled(const Walker *walker)
{
    const Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    const CutModel *model = &walker->model;
    if (!model->connected || draft->pending_count > 12)
        return 0;
    double gain = 0, linear = 0;
    bool builds = false;
    for (int32_t i = 0; i < draft->pending_count; i++) {
        Change change = draft->pending[i];
        const Candidate *link = &catalog->links[change.link];
        if (!change.before) {
            builds = true;
            gain += most_gain_between(model, link->a, link->b);
        } else if (!builds && model->tree[link->a].depth >= 0) {
            linear += model->slope[draft->slot_of[change.link]] *
                      (down_at(catalog, change.link, change.after) -
                       down_at(catalog, change.link, change.before));
        }
    }
    if (!builds)
        return walker->modelled + linear;
    double hazard = MAX(walker->modelled - LIKELY_GAIN * gain, 0);
    uint64_t seen = 0; /* sites modulo 64: a clash only makes the guess more hopeful */
    for (int32_t i = 0; i < 2 * draft->pending_count; i++) {
        const Candidate *link = &catalog->links[draft->pending[i / 2].link];
        int32_t site = i % 2 ? link->a : link->b;
        if (must_reach(catalog, site) && !(seen >> site % 64 & 1))
            hazard += draft->degree[site] ? added_isolation(draft, site) : DISCONNECTED;
        seen |= (uint64_t)1 << site % 64;
    }
    return hazard;
}

/* Makes the one change of level near the pending changes that gains most, if any does. */
static bool relevel(Walker *walker, const CutModel *model, double modelled)
{
    Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    double hazard_price = price_of_hazard(walker, modelled);
    double most_gain = 0;
    Change best = {-1, 0, 0};
    for (int32_t i = 0; i < 2 * draft->pending_count; i++) {
        const Candidate *changed = &catalog->links[draft->pending[i / 2].link];
        int32_t site = i % 2 ? changed->a : changed->b;
        if (model->tree[site].depth < 0)
            continue;
        FOR_LINKS_AT(tie, draft, site) {
            double down_price = hazard_price * model->slope[tie->slot];
            double now = price_at(catalog, tie->link, draft->levels[tie->link]) +
                         down_price * draft->slots[tie->slot].down;
            for (int level = 1; level <= catalog->links[tie->link].top_level; level++) {
                double gain = now - price_at(catalog, tie->link, level) -
                              down_price * down_at(catalog, tie->link, level);
                if (gain > most_gain && level != draft->levels[tie->link] &&
                    is_allowed(catalog, tie->link, level)) {
                    most_gain = gain;
                    best = (Change){tie->link, 0, (uint8_t)level};
                }
            }
            walker->space->work += 6 * catalog->links[tie->link].top_level;
        }
    }
    return best.link >= 0 && set_level(draft, best.link, best.after);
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
