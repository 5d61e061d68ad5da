#include "search/improve.h"

#include <string.h>

#include "base/bits.h"
#include "search/steps.h"

#define FIRST_WEIGHT 0.15 /* the usual share of cost that a factor of e in hazard is worth */
#define MOST_SETTLING_ROUNDS 4
#define SITES_PER_REGION 60  /* a child of a larger problem is annealed in more regions */
#define LEAST_RUN_WORK 40000 /* for each link: some hundreds of trials by the model */
#define DEAR_RUN_CHANCE 0.5
#define LAST_HEAT 0.007
#define SETTLING_HEAT 0.004
#define LINK_SAMPLES 300000000 /* for one assessment: about a twentieth of a second */
/* A sampled design keeps this many standard errors clear of the floor, so that it will pass when it
 * is checked on fresh samples. */
#define MARGIN_ERRORS 3

typedef struct {
    Walker walker;
    Child *child;
    Standing standing; /* of the child as it is stored */
} Nursery;

static double link_hazard(const Atlas *atlas, Chance chance)
{
    return chance.up > 0 ? MAX(hazard_of(chance) - atlas->terminal_hazard, 0) : DISCONNECTED;
}

static void allow_for_error(Walker *walker, const Assessment *assessment)
{
    double relative =
        assessment->error / MAX(assessment->chance.up * hazard_of(assessment->chance), DBL_MIN);
    walker->most_hazard = walker->draft.atlas->most_hazard / (1 + MARGIN_ERRORS * MIN(relative, 1));
}

static void store_if_better(Nursery *nursery, const Assessment *assessment)
{
    Walker *walker = &nursery->walker;
    Child *child = nursery->child;
    if (child->done && !is_better(walker, standing_of(walker), nursery->standing))
        return;
    memcpy(child->levels, walker->draft.levels, (size_t)walker->draft.catalog->link_count);
    child->cost = design_cost(walker->draft.catalog, child->levels);
    child->assessment = *assessment;
    child->done = true;
    nursery->standing = standing_of(walker);
}

/* Finds the true hazard of the draft, and calibrates the walker by it. */
static Status assess_draft(Nursery *nursery, Assessment *assessment)
{
    Walker *walker = &nursery->walker;
    Mark mark = walker->space->top;
    AssessPolicy policy = {
        ASSESS_AUTO, {.engines = ENGINE_ANY}, LINK_SAMPLES / (walker->draft.count + 100), true};
    policy.exact.work_limit = nursery->child->exact_limit;
    Graph graph;
    TRY(design_graph(walker->space, walker->draft.catalog, walker->draft.levels, &graph));
    TRY(assess(walker->space, &graph, &policy, random_word(&walker->random), assessment));
    release(walker->space, mark);
    allow_for_error(walker, assessment);
    calibrate(walker, link_hazard(walker->draft.atlas, assessment->chance));
    return STATUS_OK;
}

static Status return_to_best(Walker *walker)
{
    if (!isfinite(walker->best.cost))
        return STATUS_OK;
    double hazard = walker->best.hazard;
    load_snapshot(&walker->draft, &walker->best_design);
    TRY(refresh(walker));
    if (!walker->verified)
        calibrate(walker, hazard);
    return STATUS_OK;
}

/* Brings the draft back to its goal, and closely, after calibration has moved its hazard. */
static Status adjust(Nursery *nursery, int64_t work)
{
    Walker *walker = &nursery->walker;
    forget_best(walker);
    record_if_best(walker);
    if (work > 0)
        TRY(anneal(walker, (Annealing){SETTLING_HEAT, SETTLING_HEAT / 4, work, INT32_MAX}));
    if (!meets_goal(walker, walker->best))
        TRY(reinforce(walker));
    return return_to_best(walker);
}

/* Assesses the walker's best design and stores it. The model may have been wrong about it, so it is
 * adjusted and assessed again while that promises a better child. */
static Status settle(Nursery *nursery, int64_t work)
{
    Walker *walker = &nursery->walker;
    TRY(return_to_best(walker));
    for (int round = 0; round < MOST_SETTLING_ROUNDS; round++) {
        if (nursery->child->done && !is_better(walker, standing_of(walker), nursery->standing))
            break;
        double expected = walker->hazard;
        Assessment assessment;
        TRY(assess_draft(nursery, &assessment));
        store_if_better(nursery, &assessment);
        double surprise = fabs(walker->hazard - expected);
        bool meets = meets_goal(walker, standing_of(walker));
        if (walker->verified || has_budget(walker->draft.catalog) ||
            (meets && (work == 0 || surprise < 1e-3 * expected)))
            break;
        double most_hazard = walker->most_hazard, measured = walker->hazard;
        walker->most_hazard *= 1 - 2e-4 * round * round;
        TRY(adjust(nursery, work));
        walker->most_hazard = most_hazard;
        /* Over a small step the model errs less than a new sample would. */
        if (!assessment.exact && fabs(walker->hazard - measured) < 0.1 * measured) {
            assessment.chance =
                chance_of_hazard(walker->hazard + walker->draft.atlas->terminal_hazard);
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
    return price > DEAR * walker->price_scale;
}

static double first_weight(const Walker *walker)
{
    double cost = 0;
    for (int32_t i = 0; i < walker->draft.count; i++)
        cost +=
            is_dear(walker, built_price(&walker->draft, i)) ? 0 : built_price(&walker->draft, i);
    return FIRST_WEIGHT * MAX(cost, walker->price_scale);
}

static Status start_afresh(Nursery *nursery)
{
    Walker *walker = &nursery->walker;
    TRY(connect_terminals(walker));
    TRY(refresh(walker));
    record_if_best(walker);
    TRY(reinforce(walker));
    TRY(refresh(walker));
    if (nursery->child->work == 0 && meets_goal(walker, standing_of(walker)))
        TRY(trim(walker));
    walker->weight = first_weight(walker);
    return settle(nursery, 0);
}

static Status start_from_parent(Nursery *nursery)
{
    Walker *walker = &nursery->walker;
    Child *child = nursery->child;
    TRY(refresh(walker));
    walker->weight = child->weight;
    allow_for_error(walker, &child->assessment);
    calibrate(walker, link_hazard(walker->draft.atlas, child->assessment.chance));
    store_if_better(nursery, &child->assessment);
    record_if_best(walker);
    if (child->mate)
        TRY(cross_with(walker, child->mate));
    return STATUS_OK;
}

static double log_uniform(Random *random, double low, double high)
{
    return low * pow(high / low, random_unit(random));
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
    double weight = walker->weight;
    Standing before = walker->best;
    walker->least_scale = price;
    TRY(return_to_best(walker));
    walker->weight = first_weight(walker);
    TRY(anneal(walker,
               (Annealing){log_uniform(&walker->random, 0.015, 0.12), LAST_HEAT, work, INT32_MAX}));
    walker->least_scale = 0;
    walker->weight = weight;
    TRY(return_to_best(walker));
    return is_better(walker, walker->best, before) ? trim(walker) : STATUS_OK;
}

static Status raise_child(Nursery *nursery)
{
    Walker *walker = &nursery->walker;
    Child *child = nursery->child;
    bool is_new = child->weight == 0;
    load_levels(&walker->draft, child->levels);
    TRY(is_new ? start_afresh(nursery) : start_from_parent(nursery));
    if (child->work == 0)
        return STATUS_OK;

    double dear_price = random_dear_price(walker);
    if (dear_price > 0 && random_chance(&walker->random, DEAR_RUN_CHANCE))
        TRY(anneal_dear_links(walker, dear_price, child->work / 4));

    /* No one heat or size of region suits every problem, so each child draws its own. */
    int32_t sites = walker->draft.catalog->node_count;
    int32_t runs = is_new ? 1 : 1 + sites / SITES_PER_REGION;
    runs =
        (int32_t)MIN(runs, 1 + child->work / (LEAST_RUN_WORK * (walker->draft.count + (int64_t)1)));
    for (int32_t run = 0; run < runs; run++) {
        Annealing plan = {log_uniform(&walker->random, 0.015, 0.12), LAST_HEAT, child->work / runs,
                          sites};
        walker->stiffness = log_uniform(&walker->random, 0.08, 0.4);
        if (!is_new)
            plan.region_size = (int32_t)log_uniform(&walker->random, 15, 60);
        TRY(return_to_best(walker));
        TRY(anneal(walker, plan));
    }
    if (!meets_goal(walker, walker->best))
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
    child->weight = walker->weight;
    child->trials = walker->trials;
    return status;
}
