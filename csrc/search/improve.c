#include "search/improve.h"

#include <string.h>

#include "base/bits.h"
#include "search/anneal.h"
#include "search/moves/chains.h"
#include "search/moves/crossover.h"
#include "search/moves/first_tree.h"
#include "search/moves/greedy.h"
#include "search/window/sweep.h"

typedef struct {
    Walker walker;
    Child *child;
    Standing standing; /* of the child as it is stored */
} Nursery;

static Verdict verdict_of(const Atlas *atlas, const Assessment *assessment)
{
    double hazard = hazard_of_measure(atlas, assessment->chance);
    return (Verdict){has_measure(atlas->catalog) ? hazard : 0, assessment->breach};
}

static void allow_for_error(Walker *walker, const Assessment *assessment)
{
    double relative =
        assessment->error / MAX(assessment->chance.up * hazard_of(assessment->chance), DBL_MIN);
    walker->score.most_hazard =
        walker->draft.atlas->most_hazard / (1 + MARGIN_ERRORS * MIN(relative, 1));
}

static void store_if_better(Nursery *nursery, const Assessment *assessment)
{
    Walker *walker = &nursery->walker;
    Child *child = nursery->child;
    if (child->done && !is_better(&walker->score, standing_of(&walker->score), nursery->standing))
        return;
    memcpy(child->levels, walker->draft.levels, (size_t)walker->draft.catalog->link_count);
    child->cost = design_cost(walker->draft.catalog, child->levels);
    child->assessment = *assessment;
    child->done = true;
    nursery->standing = standing_of(&walker->score);
}

static bool has_promised_figures(const Atlas *atlas)
{
    return atlas->most_site_hazard || atlas->most_other < DISCONNECTED;
}

/* Finds the true hazard of the draft, and calibrates the walker by it. */
static Status assess_draft(Nursery *nursery, Assessment *assessment)
{
    Walker *walker = &nursery->walker;
    AssessPolicy policy = {
        ASSESS_AUTO, {.engines = ENGINE_ANY}, LINK_SAMPLES / (walker->draft.count + 100), true};
    policy.exact.work_limit = nursery->child->exact_limit;
    const Atlas *atlas = walker->draft.atlas;
    const Catalog *catalog = atlas->catalog;
    Promised truth = {walker->estimates.site_hazards, 0};
    TRY(assess(walker->space, catalog, walker->draft.levels, &policy, random_word(&walker->random),
               assessment, has_promised_figures(atlas) ? truth.site_hazards : NULL));
    if (atlas->most_other < DISCONNECTED)
        truth.other = hazard_of_figure(atlas, assessment->other, !catalog->goal.by_mean);
    allow_for_error(walker, assessment);
    calibrate(walker->judge, verdict_of(atlas, assessment),
              has_promised_figures(atlas) ? &truth : NULL);
    return STATUS_OK;
}

/* Brings the draft back to its goal, and closely, after calibration has moved its hazard. */
static Status adjust(Nursery *nursery, int64_t work)
{
    Walker *walker = &nursery->walker;
    forget_best(walker);
    record_if_best(walker);
    if (needs_windows(walker))
        TRY(anneal_windows(walker, NULL, 0, MAX(work, MENDING_WORK), true));
    else if (work > 0)
        TRY(anneal(walker, (Annealing){SETTLING_HEAT, SETTLING_HEAT / 4, work, INT32_MAX}));
    if (!has_met_goal(walker))
        TRY(reinforce(walker));
    return return_to_best(walker);
}

/* Assesses the walker's best design and stores it. The guide may have been wrong about it, so it is
 * adjusted and assessed again while that promises a better child. */
static Status settle(Nursery *nursery, int64_t work)
{
    Walker *walker = &nursery->walker;
    TRY(return_to_best(walker));
    for (int round = 0; round < MOST_SETTLING_ROUNDS; round++) {
        if (nursery->child->done &&
            !is_better(&walker->score, standing_of(&walker->score), nursery->standing))
            break;
        double expected = walker->score.now.hazard;
        Assessment assessment;
        TRY(assess_draft(nursery, &assessment));
        store_if_better(nursery, &assessment);
        double surprise = fabs(walker->score.now.hazard - expected);
        bool meets = meets_goal(&walker->score, standing_of(&walker->score));
        if (is_exact(walker->judge) ||
            (meets && (is_cost_capped(&walker->score) || work == 0 || surprise <= 1e-3 * expected)))
            break;
        double most_hazard = walker->score.most_hazard, measured = walker->score.now.hazard;
        walker->score.most_hazard *= 1 - 2e-4 * round * round;
        TRY(adjust(nursery, work));
        walker->score.most_hazard = most_hazard;
        /* Over a small step the guide errs less than a new sample would. */
        if (!assessment.exact && !minds_sites(walker->draft.catalog) &&
            assessment.breach == walker->score.now.breach &&
            fabs(walker->score.now.hazard - measured) < 0.1 * measured) {
            assessment.chance =
                chance_of_hazard(walker->score.now.hazard + walker->draft.atlas->terminal_hazard);
            store_if_better(nursery, &assessment);
            break;
        }
    }
    forget_best(walker);
    record_if_best(walker);
    return STATUS_OK;
}

static bool is_dear(const Walker *walker, double price)
{
    return price > DEAR * walker->score.price_scale;
}

static double first_weight(const Walker *walker)
{
    double cost = 0;
    for (int32_t i = 0; i < walker->draft.count; i++)
        cost +=
            is_dear(walker, built_price(&walker->draft, i)) ? 0 : built_price(&walker->draft, i);
    return FIRST_WEIGHT * MAX(cost, walker->score.price_scale);
}

static Status start_afresh(Nursery *nursery)
{
    Walker *walker = &nursery->walker;
    if (random_chance(&walker->random, RING_CHANCE))
        TRY(build_ring(walker));
    TRY(connect_sites(walker));
    TRY(refresh(walker));
    record_if_best(walker);
    if (walker->draft.atlas->is_routed || needs_windows(walker)) {
        TRY(close_rings(walker));
        record_if_best(walker);
    }
    /* Each greedy step takes time by the size of the design. */
    if (needs_windows(walker)) {
        walker->score.weight = first_weight(walker);
        TRY(adjust(nursery, 0));
    } else {
        TRY(reinforce(walker));
        TRY(refresh(walker));
        if (nursery->child->work == 0 && meets_goal(&walker->score, standing_of(&walker->score)))
            TRY(trim(walker));
    }
    walker->score.weight = first_weight(walker);
    draw_breach_weight(walker);
    return settle(nursery, 0);
}

static Status start_from_parent(Nursery *nursery)
{
    Walker *walker = &nursery->walker;
    Child *child = nursery->child;
    TRY(refresh(walker));
    walker->score.weight = child->weight;
    draw_breach_weight(walker);
    allow_for_error(walker, &child->assessment);
    calibrate(walker->judge, verdict_of(walker->draft.atlas, &child->assessment), NULL);
    /* A parent carries no figures for its sites, by which to calibrate the guide. */
    if (has_promised_figures(walker->draft.atlas))
        TRY(assess_draft(nursery, &child->assessment));
    store_if_better(nursery, &child->assessment);
    record_if_best(walker);
    size_t links = (size_t)walker->draft.catalog->link_count;
    bool is_left_to_windows = needs_windows(walker) && walker->draft.count > MOST_WHOLE_LINKS;
    for (int32_t mate = 0; mate < child->mate_count && !is_left_to_windows; mate++)
        TRY(cross_with(walker, child->mates + links * (size_t)mate));
    return STATUS_OK;
}

/* The price of one of the draft's dear links, or 0 where it has none. */
static double random_dear_price(Walker *walker)
{
    double chosen = 0;
    for (int32_t i = 0, seen = 0; i < walker->draft.count; i++)
        if (is_dear(walker, built_price(&walker->draft, i)) &&
            random_below(&walker->random, ++seen) == 0)
            chosen = built_price(&walker->draft, i);
    return chosen;
}

/* At the usual heat, dear links are frozen. This anneals at theirs, where the others are as good as
 * free, and then takes out what that has heaped up. */
static Status anneal_dear_links(Walker *walker, double price, int64_t work)
{
    double weight = walker->score.weight;
    Standing before = walker->score.best;
    walker->least_scale = price;
    TRY(return_to_best(walker));
    walker->score.weight = first_weight(walker);
    TRY(anneal(walker, (Annealing){random_first_heat(walker), last_heat(walker), work, INT32_MAX}));
    walker->least_scale = 0;
    walker->score.weight = weight;
    TRY(return_to_best(walker));
    bool has_gained = is_better(&walker->score, walker->score.best, before);
    return has_gained && !needs_windows(walker) ? trim(walker) : STATUS_OK;
}

/* Less for a very large design, on which it would buy few moves. */
static int64_t work_on_whole(const Walker *walker, double usual)
{
    double share = MOST_WHOLE_LINKS / (double)MAX(walker->draft.count, MOST_WHOLE_LINKS);
    return (int64_t)(share * share * usual);
}

/* Some moves span more than a window. */
static Status anneal_large_design(Walker *walker, const Child *child, bool is_new)
{
    int64_t work = work_on_whole(walker, WHOLE_SHARE * (double)child->work);
    TRY(return_to_best(walker));
    TRY(anneal(walker, (Annealing){WHOLE_HEAT, WHOLE_HEAT / 4, work, INT32_MAX}));
    TRY(return_to_best(walker));
    return anneal_windows(walker, child->mates, is_new ? 0 : child->mate_count, child->work - work,
                          false);
}

static Status anneal_regions(Walker *walker, const Child *child, bool is_new)
{
    int64_t work = child->work;
    TRY(return_to_best(walker));
    TRY(reorder_chains(walker, &work));

    /* No one heat or size of region suits every problem, so each child draws its own. */
    int32_t sites = walker->draft.catalog->node_count;
    int32_t runs = is_new ? 1 : 1 + sites / SITES_PER_REGION;
    runs = (int32_t)MIN(runs, 1 + work / (LEAST_RUN_WORK * (walker->draft.count + (int64_t)1)));
    for (int32_t run = 0; run < runs; run++) {
        Annealing plan = {random_first_heat(walker), last_heat(walker), work / runs, sites};
        walker->score.stiffness = log_uniform(&walker->random, LEAST_STIFFNESS, MOST_STIFFNESS);
        if (!is_new)
            plan.region_size = (int32_t)log_uniform(&walker->random, LEAST_REGION, MOST_REGION);
        TRY(return_to_best(walker));
        TRY(anneal(walker, plan));
    }
    return STATUS_OK;
}

static Status raise_child(Nursery *nursery)
{
    Walker *walker = &nursery->walker;
    Child *child = nursery->child;
    bool is_new = child->weight == 0;
    load_levels(&walker->draft, child->levels);
    walker->mover.keeps_ports =
        walker->draft.catalog->goal.ports && random_chance(&walker->random, KEPT_PORTS_CHANCE);
    TRY(is_new ? start_afresh(nursery) : start_from_parent(nursery));
    if (child->work == 0)
        return STATUS_OK;
    double dear_price = random_dear_price(walker);
    if (dear_price > 0 && random_chance(&walker->random, DEAR_RUN_CHANCE))
        TRY(anneal_dear_links(walker, dear_price, work_on_whole(walker, (double)child->work / 4)));
    TRY((needs_windows(walker) ? anneal_large_design : anneal_regions)(walker, child, is_new));
    if (!has_met_goal(walker))
        TRY(reinforce(walker));
    return settle(nursery, child->work / 16);
}

Status make_child(Workspace *space, const Atlas *atlas, Child *child)
{
    Nursery nursery = {.child = child};
    Walker *walker = &nursery.walker;
    child->done = false;
    TRY(open_walker(space, atlas, random_stream(child->seed, 0), walker));
    Status status = raise_child(&nursery);
    child->weight = walker->score.weight;
    child->trials = walker->trials;
    return status;
}
