#include "search/judge.h"

#include "base/bits.h"
#include "exact/exact.h"
#include "search/guides/cut_guide.h"
#include "search/guides/refit.h"
#include "search/guides/scenario_guide.h"

#define UNKNOWN ((Verdict){-1, 0})
#define TOO_HARD ((Verdict){INFINITY, 0})

typedef struct {
    uint64_t hash;
    Verdict guided, exact; /* without the ports */
    double refitted_cost;  /* what `refit_levels` made of it */
} Memo;

struct Judge {
    Workspace *space;
    Draft *draft;
    Score *score;
    Random *random;
    Guide *guide;
    bool guided, verified; /* at least one of them is true */
    int64_t verify_limit;
    Verdict modelled;   /* the guide's last word on the kept draft */
    double calibration; /* true hazard over modelled */
    double site_misfit; /* the guide's greatest relative error for a site */
    double likeliest_switch;
    bool checks_contenders;
    bool has_few_designs;  /* so that the memos soon hold all that matter, and no guide need err */
    double guide_error[2]; /* typical, relative; of a change of levels, and of a rewiring */
    double *exact_slopes;  /* by slot */
    Memo *memos;
    uint64_t memo_salt;
};

/* A guide counts twice the states in which two of its scenarios hold, and errs by about this. */
static double likeliest_switch(const Graph *graph)
{
    double most = 0;
    for (int32_t risk = 0; risk < graph->risks.count; risk++)
        most = MAX(most, graph->risks.chances[risk].down);
    for (int32_t node = 0; node < graph->node_count; node++)
        most = MAX(most, node_chance(graph, node).down);
    return most;
}

Status open_judge(Workspace *space, Draft *draft, Score *score, Random *random, Judge **result)
{
    const Atlas *atlas = draft->atlas;
    Judge *judge = *result = TAKE(space, Judge, 1);
    TRY(space->shortage);
    *judge = (Judge){.space = space,
                     .draft = draft,
                     .score = score,
                     .random = random,
                     .calibration = 1,
                     .guide_error = {0.002, 0.01}};
    judge->checks_contenders = weighs_sites(draft->catalog) && !atlas->is_window &&
                               draft->catalog->node_count <= LEAST_WINDOWED_SITES;
    double designs = 1;
    for (int32_t link = 0; link < draft->catalog->link_count && designs <= MOST_UNGUIDED_DESIGNS;
         link++)
        designs *= draft->catalog->links[link].top_level + 1;
    judge->has_few_designs =
        draft->catalog->goal.weights && !atlas->is_window && designs <= MOST_UNGUIDED_DESIGNS;
    judge->likeliest_switch = likeliest_switch(draft->catalog->by_site);
    judge->memos = TAKE_ZEROED(space, Memo, 1 << MEMO_BITS);
    judge->exact_slopes = TAKE(space, double, draft->catalog->link_count);
    TRY(space->shortage);
    bool has_few_relays = atlas->useful_relays < RELAYS_PER_TERMINAL * atlas->terminals;
    return is_textbook(draft->catalog) && has_few_relays && !atlas->is_window
               ? open_cut_guide(space, draft, &judge->guide)
               : open_scenario_guide(space, draft, &judge->guide);
}

bool is_exact(const Judge *judge)
{
    return judge->verified;
}

bool is_guided(const Judge *judge)
{
    return judge->guided;
}

static double trust_in_guide(const Judge *judge, bool rewired)
{
    return judge->verified ? 1 - judge->guide_error[rewired] : 1;
}

double trust_in_guess(const Judge *judge)
{
    return trust_in_guide(judge, false);
}

static Verdict with_ports(const Judge *judge, Verdict verdict)
{
    verdict.breach += BREACH_OF_PORT * judge->draft->excess_ports;
    return verdict;
}

/* Where the hazard does not matter, it only tells whether the design holds together. */
static Verdict on_true_scale(const Judge *judge, Verdict modelled)
{
    if (modelled.hazard < DISCONNECTED)
        modelled.hazard =
            has_measure(judge->draft->catalog)
                ? MAX(modelled.hazard * judge->calibration + judge->draft->atlas->unseen_hazard, 0)
                : 0;
    return with_ports(judge, modelled);
}

static Memo *memo_of(Judge *judge)
{
    uint64_t hash = judge->draft->hash ^ judge->memo_salt;
    Memo *memo = &judge->memos[hash >> (64 - MEMO_BITS)];
    if (memo->hash != hash)
        *memo = (Memo){hash, UNKNOWN, UNKNOWN, 0};
    return memo;
}

static Status solve_draft(Judge *judge, int64_t work_limit, Verdict *verdict)
{
    const Draft *draft = judge->draft;
    const Catalog *catalog = draft->catalog;
    Graph graph;
    *verdict = (Verdict){0, 0};
    if (weighs_whole(catalog)) {
        Chance chance;
        ExactJob job = {.engines = ENGINE_ANY, .work_limit = work_limit};
        TRY(draft_graph(judge->space, draft, &graph));
        TRY(exact_solve(judge->space, &graph, &job, &chance, NULL));
        verdict->hazard = hazard_of(chance);
    }
    if (catalog->goal.by_mean) {
        Chance whole = chance_of_hazard(verdict->hazard + draft->atlas->terminal_hazard);
        verdict->breach = other_breach(catalog, whole);
    }
    if (!minds_sites(catalog))
        return STATUS_OK;
    Breach breach;
    int64_t began = judge->space->work, limit = work_limit / 2 + PROMISE_WORK * (draft->count + 8);
    TRY(graph_of_links(judge->space, catalog, catalog->by_site, draft->built, draft->count,
                       draft->levels, &graph));
    TRY(find_breach(judge->space, catalog, &graph, limit, &breach, NULL));
    verdict->breach += breach.most;
    if (catalog->goal.by_mean)
        verdict->hazard = breach.worst_mean.down;
    bool is_exact = breach.least == breach.most && is_mean_exact(&breach);
    return is_exact && judge->space->work - began <= limit ? STATUS_OK : STATUS_TOO_HARD;
}

/* The hazard is infinite where the draft takes more than `work_limit`. */
static Status exact_verdict(Judge *judge, int64_t work_limit, Verdict *verdict)
{
    Memo *memo = memo_of(judge);
    if (memo->exact.hazard < 0) {
        Mark mark = judge->space->top;
        Status status = solve_draft(judge, work_limit, verdict);
        release(judge->space, mark);
        if (status != STATUS_TOO_HARD)
            TRY(status);
        memo->exact = status == STATUS_OK ? *verdict : TOO_HARD;
    }
    *verdict = with_ports(judge, memo->exact);
    return STATUS_OK;
}

Status find_slopes(Judge *judge, bool at_any_cost, Slopes *found, double *scale)
{
    const Draft *draft = judge->draft;
    *scale = judge->guided ? judge->calibration : 1;
    *found = judge->guided ? judge->guide->slopes(judge->guide, KEPT) : (Slopes){NULL, NULL};
    if (judge->guided || !at_any_cost || draft->catalog->goal.by_mean)
        return STATUS_OK;
    Mark mark = judge->space->top;
    Graph graph;
    Chance chance;
    ExactJob job = {.engines = ENGINE_ANY, .work_limit = 8 * judge->verify_limit};
    TRY(draft_graph(judge->space, draft, &graph));
    double *slopes = TAKE_ZEROED(judge->space, double, graph.link_count);
    TRY(judge->space->shortage);
    Status status = exact_solve(judge->space, &graph, &job, &chance, slopes);
    if (status == STATUS_OK && chance.up > 0) {
        for (int32_t i = 0; i < draft->count; i++)
            judge->exact_slopes[draft->slot_of[draft->built[i]]] = slopes[i] / chance.up;
        found->hazard = judge->exact_slopes;
    }
    release(judge->space, mark);
    return status == STATUS_TOO_HARD ? STATUS_OK : status;
}

void calibrate(Judge *judge, Verdict truth, const Promised *promised)
{
    Guide *guide = judge->guide;
    judge->score->now = truth;
    if (judge->guided && !judge->draft->atlas->is_window && judge->modelled.hazard > 0 &&
        truth.hazard > 0 && MAX(truth.hazard, judge->modelled.hazard) < DISCONNECTED)
        judge->calibration = truth.hazard / judge->modelled.hazard;
    if (judge->guided && promised) {
        guide->weigh(guide, KEPT, false);
        judge->site_misfit = guide->calibrate_promises(guide, *promised);
        judge->modelled = guide->weigh(guide, KEPT, true);
        judge->memo_salt = random_word(judge->random);
    }
}

bool estimate_promises(Judge *judge, Promised *estimates)
{
    if (!judge->guided || !weighs_sites(judge->draft->catalog) ||
        judge->guide->weigh(judge->guide, KEPT, true).hazard >= DISCONNECTED)
        return false;
    judge->guide->estimate_promises(judge->guide, estimates);
    return true;
}

static double misfit_of(const Judge *judge)
{
    return MAX(fabs(judge->calibration - 1), judge->site_misfit);
}

static bool suits_guide(const Judge *judge)
{
    const Draft *draft = judge->draft;
    double down = 0;
    for (int32_t i = 0; i < draft->count; i++)
        down += draft->slots[draft->slot_of[draft->built[i]]].down;
    if (down > MOST_MEAN_DOWN * draft->count || judge->has_few_designs)
        return false;
    if (!judge->guide->knows_relays)
        return !draft->atlas->has_relays;
    double most = minds_sites(draft->catalog) ? MOST_SITE_MISFIT : MOST_MISFIT;
    return misfit_of(judge) <= most && down <= most * draft->count;
}

static Status read_kept(Judge *judge)
{
    Guide *guide = judge->guide;
    guide->read(guide, KEPT);
    if (guide->look_further)
        TRY(guide->look_further(guide, judge->verified ? NULL : judge->random));
    judge->modelled = guide->weigh(guide, KEPT, true);
    return STATUS_OK;
}

Status judge_afresh(Judge *judge)
{
    const Catalog *catalog = judge->draft->catalog;
    judge->memo_salt = random_word(judge->random);
    bool suits = suits_guide(judge);
    double misfit = suits ? misfit_of(judge) : MAX(MISFIT_IF_UNSUITED, judge->site_misfit);
    double per_link = MIN(LEAST_VERIFY_WORK + VERIFY_WORK_PER_MISFIT * misfit, MOST_VERIFY_WORK);
    judge->verify_limit = (int64_t)per_link * (judge->draft->count + 8);
    Verdict exact = TOO_HARD;
    if ((!suits || !minds_sites(catalog)) && !judge->draft->atlas->is_window)
        TRY(exact_verdict(judge, judge->verify_limit, &exact));
    bool is_known = isfinite(exact.hazard);
    bool is_slack = suits && exact.hazard < SLACK_HAZARD * enough_hazard(judge->score) &&
                    judge->guide->knows_relays;
    judge->verified = is_known && !is_slack;
    judge->guided = suits || !judge->verified;
    if (judge->guided)
        TRY(read_kept(judge));
    if (is_known)
        calibrate(judge, exact, NULL);
    else
        judge->score->now = on_true_scale(judge, judge->modelled);
    return STATUS_OK;
}

/* A guide errs a little for each site, and the best designs have sites with nothing to spare. So
 * one that may be the best yet, if the guide errs, is solved, while that proves quick enough. */
static Status check_contender(Judge *judge, Verdict *verdict)
{
    Standing caps = caps_for_best(judge->score);
    bool by_mean = judge->draft->catalog->goal.by_mean;
    double misfit = by_mean ? misfit_of(judge) : judge->site_misfit;
    double doubt = MIN(DOUBT_PER_ERROR * MAX(misfit, judge->likeliest_switch), MOST_SITE_DOUBT);
    bool is_in_doubt = verdict->breach > 0 || (by_mean && doubt > LEAST_MEAN_DOUBT);
    if (!is_in_doubt || verdict->breach > doubt || judge->draft->cost > caps.cost ||
        verdict->hazard > caps.hazard * (1 + doubt))
        return STATUS_OK;
    Verdict exact;
    TRY(exact_verdict(judge, CONTENDER_WORK_FACTOR * judge->verify_limit, &exact));
    if ((judge->checks_contenders = isfinite(exact.hazard)))
        *verdict = exact;
    return STATUS_OK;
}

/* Whether the changes are kept is up to `slack` or, if that is NaN, to `most`. */
static Status conclude(Judge *judge, bool rewired, Verdict modelled, double slack, Verdict most,
                       bool *kept)
{
    Verdict verdict = on_true_scale(judge, modelled);
    if (judge->verified) {
        double expected = verdict.hazard;
        TRY(exact_verdict(judge, 4 * judge->verify_limit, &verdict));
        if (judge->guided && verdict.hazard > 0 && verdict.hazard < DISCONNECTED) {
            double *error = &judge->guide_error[rewired];
            *error += 0.03 * (MIN(fabs(expected / verdict.hazard - 1), 0.3) - *error);
        }
    } else if (judge->checks_contenders && !isnan(slack)) {
        TRY(check_contender(judge, &verdict));
    }
    *kept = isnan(slack) ? verdict.hazard <= most.hazard && verdict.breach <= most.breach
                         : verdict.hazard <= hazard_limit(judge->score, slack, verdict.breach);
    if (!*kept) {
        undo_changes(judge->draft);
        return STATUS_OK;
    }
    keep_changes(judge->draft);
    if (judge->guided) {
        if (rewired)
            judge->guide->keep_trial(judge->guide);
        judge->modelled = judge->guide->weigh(judge->guide, KEPT, true);
    }
    calibrate(judge, verdict, NULL);
    return STATUS_OK;
}

static Verdict model_pending(Judge *judge, bool rewired)
{
    if (rewired)
        judge->guide->read(judge->guide, TRIAL);
    return judge->guide->weigh(judge->guide, rewired ? TRIAL : KEPT, false);
}

/* `limit` is the hazard limit where the guide finds no breach, which is the usual case. */
static bool may_pass(const Judge *judge, Verdict modelled, double trust, double slack, double limit)
{
    Verdict verdict = on_true_scale(judge, modelled);
    if (modelled.breach > 0 && trust * verdict.hazard <= limit)
        limit = hazard_limit(judge->score, slack, verdict.breach);
    return trust * verdict.hazard <= limit;
}

/* As `passes_guide`, where sites have floors and links a choice of levels. */
static bool passes_refitted(Judge *judge, bool rewired, double slack, double limit,
                            Verdict *modelled)
{
    Draft *draft = judge->draft;
    const Score *score = judge->score;
    double trust = trust_in_guide(judge, rewired), most_cost = cost_limit(score, slack);
    Memo *memo = memo_of(judge);
    if (memo->guided.hazard >= 0 && memo->refitted_cost > most_cost &&
        !may_pass(judge, memo->guided, trust, slack, limit))
        return false;
    if (draft->cost - REFIT_HOPE * score->price_scale > most_cost)
        return false;
    Verdict least = judge->guide->screen(judge->guide, judge->modelled);
    if (least.breach > MOST_REFITTED_BREACH && !may_pass(judge, least, trust, slack, limit))
        return false;
    memo->guided = *modelled = model_pending(judge, rewired);
    if (may_pass(judge, *modelled, trust, slack, limit))
        return true;
    memo->refitted_cost = INFINITY;
    if (modelled->hazard >= DISCONNECTED)
        return false;
    memo->refitted_cost =
        refit_levels(judge->guide, rewired ? TRIAL : KEPT, draft, score, most_cost, modelled);
    limit = hazard_limit(score, slack, with_ports(judge, (Verdict){0, 0}).breach);
    return memo->refitted_cost <= most_cost && may_pass(judge, *modelled, trust, slack, limit);
}

/* Whether the pending changes deserve a verdict. It may add changes of level to them. */
static bool passes_guide(Judge *judge, bool rewired, double slack, double limit, Verdict *modelled)
{
    Guide *guide = judge->guide;
    double trust = trust_in_guide(judge, rewired),
           of_ports = with_ports(judge, (Verdict){0, 0}).breach;
    bool may_relevel = rewired && judge->draft->atlas->has_choice_of_level;
    double hope = slack + (may_relevel ? RELEVEL_HOPE * judge->score->price_scale : 0);
    double hopeful = may_relevel ? hazard_limit(judge->score, hope, of_ports) : limit;
    if (!may_pass(judge, guide->screen(guide, judge->modelled), trust, hope, hopeful))
        return false;
    Memo *memo = memo_of(judge);
    if (!may_pass(judge, memo->guided, trust, hope, hopeful) || memo->exact.hazard > hopeful)
        return false;
    Reading reading = rewired && guide->read_nearby && guide->read_nearby(guide) ? NEARBY : TRIAL;
    *modelled =
        reading == NEARBY ? guide->weigh(guide, NEARBY, false) : model_pending(judge, rewired);
    memo->guided = *modelled;
    if (!may_pass(judge, *modelled, trust, hope, hopeful))
        return false;
    for (int round = 0; !may_pass(judge, *modelled, trust, slack, limit); round++) {
        if (round == 0)
            guide->weigh(guide, reading, true);
        if (round == MOST_RELEVELS ||
            !relevel_once(guide, reading, judge->draft, judge->score, modelled->hazard))
            return false;
        *modelled = guide->weigh(guide, reading, true);
        limit = hazard_limit(judge->score, slack, of_ports);
    }
    if (reading == NEARBY)
        *modelled = model_pending(judge, rewired);
    return may_pass(judge, *modelled, trust, slack, limit);
}

Status judge_changes(Judge *judge, double slack, bool *kept)
{
    bool rewired = is_rewired(judge->draft);
    Verdict modelled = {0, 0};
    double limit = hazard_limit(judge->score, slack, with_ports(judge, modelled).breach);
    const Atlas *atlas = judge->draft->atlas;
    bool passes = !judge->guided ? limit >= 0
                  : atlas->most_site_hazard && atlas->has_choice_of_level
                      ? passes_refitted(judge, rewired, slack, limit, &modelled)
                      : limit >= 0 && passes_guide(judge, rewired, slack, limit, &modelled);
    if (passes)
        return conclude(judge, rewired, modelled, slack, UNKNOWN, kept);
    undo_changes(judge->draft);
    *kept = false;
    return STATUS_OK;
}

Status judge_within(Judge *judge, Verdict most, bool *kept)
{
    bool rewired = is_rewired(judge->draft);
    return conclude(judge, rewired, judge->guided ? model_pending(judge, rewired) : UNKNOWN, NAN,
                    most, kept);
}

Status guess(Judge *judge, Verdict *verdict)
{
    const Draft *draft = judge->draft;
    if (!judge->guided)
        return exact_verdict(judge, 4 * judge->verify_limit, verdict);
    bool rewired = is_rewired(draft);
    bool is_linear = !rewired && draft->pending_count == 1 &&
                     judge->modelled.hazard < DISCONNECTED && !minds_sites(draft->catalog);
    *verdict = on_true_scale(judge, is_linear ? judge->guide->screen(judge->guide, judge->modelled)
                                              : model_pending(judge, rewired));
    return STATUS_OK;
}
