#include "exact/engines.h"

#include <math.h>

#include "base/bits.h"
#include "elimination/elimination.h"
#include "exact/frontier.h"
#include "exact/narrow.h"
#include "exact/order.h"
#include "exact/subsets.h"

/* The frontier's estimate can be this many times too high, so a try is worth it up to there. */
#define FRONTIER_SLACK 2
#define LEAST_FRONTIER_WORK_PER_LINK 110
/* Below this much work by other means, planning an elimination would cost more than it can save. */
#define LEAST_ELIMINATION_WORK 300000
#define LEAST_ELIMINATION_WORK_PER_LINK 6000

typedef struct {
    Workspace *space;
    const Graph *block;
    const Adjacency *adjacency;
    bool for_slopes;
    /* Each estimate is infinite where its engine cannot or may not run. */
    Order order;
    Elimination elimination;
    double by_subsets;
} Choice;

static Status order_nodes(Choice *choice, double work_ceiling)
{
    Order order;
    TRY(find_order(choice->space, choice->block, choice->adjacency, choice->for_slopes,
                   work_ceiling, &order));
    if (order.work < choice->order.work)
        choice->order = order;
    return STATUS_OK;
}

/* Each engine's planning is bounded by what the others are expected to need. */
static Status estimate(Choice *choice, int engines, double allowance)
{
    int32_t links = choice->block->link_count;
    if (choice->by_subsets < LEAST_FRONTIER_WORK_PER_LINK * links)
        return STATUS_OK;
    double ceiling = choice->by_subsets < INFINITY ? 2 * choice->by_subsets : allowance;
    double worthwhile = LEAST_ELIMINATION_WORK + LEAST_ELIMINATION_WORK_PER_LINK * (double)links;
    if (engines != ENGINE_ELIMINATION && ceiling <= worthwhile)
        engines &= ~ENGINE_ELIMINATION;
    if (engines & ENGINE_ELIMINATION) {
        if (engines & ENGINE_FRONTIER)
            TRY(order_nodes(choice, worthwhile));
        if (choice->order.work <= worthwhile)
            return STATUS_OK;
        Mark mark = choice->space->top;
        Status status = prepare_elimination(choice->space, choice->block,
                                            MIN(ceiling, choice->order.work), &choice->elimination);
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
    choice.order.work = choice.elimination.schedule.work = choice.by_subsets = INFINITY;
    if (job->engines & ENGINE_SUBSETS && subsets_work(block->node_count) <= allowance)
        choice.by_subsets = subsets_work(block->node_count);
    Mark start = space->top;
    Status status = estimate(&choice, job->engines, allowance);
    if (status != STATUS_MEMORY_LIMIT)
        TRY(status);

    /* The subsets engine's work is certain, so the others get no more than twice that. */
    bool has_subsets = choice.by_subsets < INFINITY, is_planned = status == STATUS_OK;
    double most = has_subsets ? 2 * choice.by_subsets : allowance * (job->finishes ? OVERRUN : 1);
    double frontier = choice.order.work, elimination = choice.elimination.schedule.work;
    if (frontier > (has_subsets ? choice.by_subsets : FRONTIER_SLACK * allowance))
        frontier = INFINITY;
    if (elimination > (has_subsets ? choice.by_subsets : ELIMINATION_SLACK * allowance))
        elimination = INFINITY;
    int64_t deadline = space->work + (int64_t)most;
    status = is_planned ? STATUS_TOO_HARD : status;
    while (is_planned && MIN(frontier, elimination) < INFINITY) {
        Mark mark = space->top;
        int engine = frontier <= elimination ? ENGINE_FRONTIER : ENGINE_ELIMINATION;
        double *expected = engine == ENGINE_FRONTIER ? &frontier : &elimination;
        status = engine == ENGINE_FRONTIER
                     ? by_frontier(&choice, deadline, result, slopes)
                     : elimination_solve(space, &choice.elimination, deadline, result, slopes);
        if (status == STATUS_OK)
            job->engines_used |= engine;
        if (status != STATUS_TOO_HARD && status != STATUS_MEMORY_LIMIT)
            return status;
        release(space, mark);
        if (status == STATUS_MEMORY_LIMIT)
            free_buffers(space);
        /* One that looks far dearer than an engine that has failed would only waste time. */
        double failed = *expected;
        *expected = INFINITY;
        is_planned = MIN(frontier, elimination) < 10 * failed && space->work < deadline;
    }
    if (!has_subsets)
        return status;
    release(space, start);
    TRY(subsets_solve(space, block, result, slopes));
    job->engines_used |= ENGINE_SUBSETS;
    return STATUS_OK;
}
