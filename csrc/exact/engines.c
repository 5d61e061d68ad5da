#include "exact/engines.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "elimination/elimination.h"
#include "exact/frontier.h"
#include "exact/narrow.h"
#include "exact/order.h"
#include "exact/planar/embedding.h"
#include "exact/planar/planar.h"
#include "exact/subsets.h"

/* The frontier's estimate is for planar graphs, and is far too low for others. */
#define FRONTIER_HEAD_START 5
#define LEAST_FRONTIER_WORK_PER_LINK 110
/* Below this much work by other means, planning an elimination would cost more than it can save. */
#define LEAST_ELIMINATION_WORK 300000
#define LEAST_ELIMINATION_WORK_PER_LINK 6000
#define PLANNING_WORK_PER_LINK 1500
#define LEAST_PLANAR_WORK_PER_LINK 1200 /* likewise for drawing the block in the plane */
#define QUICK_BY_SUBSETS 1e8 /* so small a block is dense, or else easy for the frontier */

typedef struct {
    Workspace *space;
    const Graph *block;
    const Adjacency *adjacency;
    bool for_slopes;
    /* Each estimate is infinite where its engine cannot or may not run. */
    Order order;
    Elimination elimination;
    double by_subsets;
    PlaneSweep sweep;
    bool may_be_planar; /* and is of a kind that a sweep can solve */
    int32_t *embedding;
} Choice;

static Status sweep_plane(Choice *choice)
{
    Workspace *space = choice->space;
    const Graph *block = choice->block;
    for (int32_t node = 0; node < block->node_count; node++)
        choice->may_be_planar &= is_terminal(block, node);
    if (choice->may_be_planar && !choice->embedding) {
        choice->embedding = TAKE(space, int32_t, 2 * block->link_count);
        TRY(space->shortage);
        Status status = embed(space, block, choice->adjacency, choice->embedding);
        if ((choice->may_be_planar = status != STATUS_TOO_HARD)) {
            TRY(status);
            TRY(sweep_outwards(space, block, choice->adjacency, choice->embedding, &choice->sweep));
        }
    }
    return choice->may_be_planar && choice->order.work < INFINITY
               ? sweep_in_order(space, block, choice->embedding, choice->order.nodes,
                                &choice->sweep)
               : STATUS_OK;
}

static double frontier_work(const Choice *choice)
{
    return MIN(choice->order.work, choice->sweep.work);
}

static Status order_nodes(Choice *choice, double work_ceiling)
{
    Order order;
    TRY(find_order(choice->space, choice->block, choice->adjacency, choice->for_slopes,
                   MIN(work_ceiling, choice->sweep.work), &order));
    if (order.work < choice->order.work)
        choice->order = order;
    bool is_slow = frontier_work(choice) > LEAST_PLANAR_WORK_PER_LINK * choice->block->link_count;
    return is_slow ? sweep_plane(choice) : STATUS_OK;
}

/* Each engine's planning is bounded by what the others are expected to need. */
static Status estimate(Choice *choice, int engines, double allowance)
{
    int32_t links = choice->block->link_count;
    if (choice->by_subsets < LEAST_FRONTIER_WORK_PER_LINK * links)
        return STATUS_OK;
    double ceiling = choice->by_subsets < INFINITY ? 2 * choice->by_subsets : allowance;
    double worthwhile = LEAST_ELIMINATION_WORK + LEAST_ELIMINATION_WORK_PER_LINK * (double)links;
    worthwhile = MIN(worthwhile, ceiling);
    if (engines != ENGINE_ELIMINATION &&
        (choice->by_subsets < QUICK_BY_SUBSETS ||
         ceiling <= LEAST_ELIMINATION_WORK + PLANNING_WORK_PER_LINK * (double)links))
        engines &= ~ENGINE_ELIMINATION;
    /* A simple graph of treewidth w has fewer than w links for each node. */
    if (engines & ENGINE_ELIMINATION && links <= (int64_t)MAX_WIDTH * choice->block->node_count) {
        if (engines & ENGINE_FRONTIER)
            TRY(order_nodes(choice, worthwhile));
        if (frontier_work(choice) <= worthwhile)
            return STATUS_OK;
        Mark mark = choice->space->top;
        Status status =
            prepare_elimination(choice->space, choice->block, choice->for_slopes,
                                MIN(ceiling, frontier_work(choice)), &choice->elimination);
        if (status == STATUS_MEMORY_LIMIT && engines != ENGINE_ELIMINATION) {
            release(choice->space, mark);
            choice->elimination.schedule.work = INFINITY;
        } else {
            TRY(status);
        }
        ceiling = MIN(ceiling, choice->elimination.schedule.work);
    }
    return engines & ENGINE_FRONTIER ? order_nodes(choice, ceiling) : STATUS_OK;
}

static Status by_frontier(const Choice *choice, int64_t deadline, Chance *result, double *slopes)
{
    Plan plan;
    TRY(make_plan(choice->space, choice->block, choice->adjacency, choice->order.nodes, &plan));
    if (plan.width <= NARROW_WIDTH && !plan.has_relays && !slopes)
        return narrow_solve(choice->space, &plan, result);
    return frontier_solve(choice->space, &plan, deadline, result, slopes);
}

static Status attempt(const Choice *choice, ExactJob *job, int engine, double work, Chance *result,
                      double *slopes)
{
    Workspace *space = choice->space;
    Mark mark = space->top;
    int64_t deadline = space->work + (int64_t)work;
    Status status = engine == ENGINE_FRONTIER
                        ? by_frontier(choice, deadline, result, slopes)
                        : elimination_solve(space, &choice->elimination, deadline, result, slopes);
    release(space, mark);
    if (status == STATUS_OK)
        job->engines_used |= engine;
    else if (slopes) /* the next engine expects zeros */
        memset(slopes, 0, sizeof *slopes * (size_t)choice->block->link_count);
    if (status == STATUS_MEMORY_LIMIT)
        free_buffers(space);
    return status;
}

/* Tries each engine whose estimate is within `reach`, for `most` work. */
static Status attempt_each(const Choice *choice, ExactJob *job, double reach, double most,
                           Chance *result, double *slopes)
{
    double frontier = choice->order.work, elimination = choice->elimination.schedule.work;
    Status status = STATUS_TOO_HARD;
    /* A sweep's work is certain. It keeps every state, reached or not, so memory may run out. */
    if (choice->sweep.work <= MIN(MIN(frontier, elimination), most)) {
        Mark mark = choice->space->top;
        status = planar_solve(choice->space, &choice->sweep, job->may_fork, result);
        release(choice->space, mark);
        job->engines_used |= status == STATUS_OK ? ENGINE_FRONTIER : 0;
        if (!is_past_limit(status))
            return status;
    }
    if (elimination <= reach) {
        if (FRONTIER_HEAD_START * frontier < elimination)
            status = attempt(choice, job, ENGINE_FRONTIER, MIN(elimination, most), result, slopes);
        if (is_past_limit(status))
            status = attempt(choice, job, ENGINE_ELIMINATION, most, result, slopes);
        if (!is_past_limit(status) || (status == STATUS_TOO_HARD && frontier > elimination))
            return status;
    }
    return frontier <= reach ? attempt(choice, job, ENGINE_FRONTIER, most, result, slopes) : status;
}

Status run_engines(Workspace *space, ExactJob *job, int64_t work_deadline, const Graph *block,
                   const Adjacency *adjacency, Chance *result, double *slopes)
{
    double allowance = (double)(work_deadline - space->work);
    if (allowance <= 0)
        return STATUS_TOO_HARD;
    Choice choice;
    choice.space = space;
    choice.block = block;
    choice.adjacency = adjacency;
    choice.for_slopes = slopes != NULL;
    choice.may_be_planar = !slopes;
    choice.embedding = NULL;
    choice.order.work = choice.elimination.schedule.work = choice.by_subsets = INFINITY;
    choice.sweep.work = INFINITY;
    if (job->engines & ENGINE_SUBSETS && subsets_work(block->node_count) <= allowance)
        choice.by_subsets = subsets_work(block->node_count);

    /* The subsets engine's work is certain, so the others get no more than twice that. */
    bool has_subsets = choice.by_subsets < INFINITY;
    double reach = has_subsets ? choice.by_subsets : ESTIMATE_SLACK * allowance;
    double most = has_subsets ? 2 * reach : allowance * (job->finishes ? OVERRUN : 1);
    Mark start = space->top;
    Status status = estimate(&choice, job->engines, allowance);
    if (status == STATUS_OK)
        status = attempt_each(&choice, job, reach, most, result, slopes);
    if (!has_subsets || !is_past_limit(status))
        return status;
    release(space, start);
    TRY(subsets_solve(space, block, result, slopes));
    job->engines_used |= ENGINE_SUBSETS;
    return STATUS_OK;
}
