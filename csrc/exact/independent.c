#include "exact/independent.h"

#include "exact/blocks.h"
#include "exact/engines.h"
#include "exact/reduce.h"

/* Splitting can open new reductions and those new splits, but hardly ever for long. */
#define MOST_ROUNDS 4

typedef struct {
    Workspace *space;
    ExactJob *job;
    int64_t work_deadline;
} Solver;

static Status solve_graph(Solver *solver, const Graph *graph, int round, Chance *result,
                          double *slopes);

/* Blocks that share one terminal and nothing else have the product of their reliabilities. */
static void set_aside(Graph *leftover, const Graph *block)
{
    if (leftover->node_count == 0)
        append_node(leftover, true, CERTAIN);
    int32_t shared = first_terminal(block), base = leftover->node_count;
    for (int32_t node = 0; node < block->node_count; node++)
        if (node != shared)
            append_node(leftover, block->terminal[node], block->nodes[node]);
    for (int32_t i = 0; i < block->link_count; i++) {
        Link link = block->links[i];
        link.a = link.a == shared ? 0 : base + link.a - (link.a > shared);
        link.b = link.b == shared ? 0 : base + link.b - (link.b > shared);
        leftover->links[leftover->link_count++] = link;
    }
}

static Status solve_block(Solver *solver, const Graph *block, const Adjacency *adjacency,
                          Chance *result, double *slopes)
{
    Mark mark = solver->space->top;
    ExactJob *job = solver->job;
    Status status = job->own_engine ? job->own_engine(solver->space, block, result)
                                    : run_engines(solver->space, job, solver->work_deadline, block,
                                                  adjacency, result, slopes);
    release(solver->space, mark);
    if (!job->leftover || !is_past_limit(status))
        return status;
    set_aside(job->leftover, block);
    *result = CERTAIN;
    return STATUS_OK;
}

static Status solve_blocks(Solver *solver, const Graph *kernel, Blocks *blocks, int round,
                           Chance *result, double *slopes)
{
    Workspace *space = solver->space;
    double *values = TAKE(space, double, blocks->count);
    double *others = TAKE(space, double, blocks->count);
    double *block_slopes = TAKE(space, double, slopes ? kernel->link_count : 0);
    TRY(space->shortage);
    *result = blocks->cut_nodes;
    for (int32_t i = 0; i < blocks->count; i++) {
        Mark mark = space->top;
        Graph block;
        Chance chance;
        TRY(extract_block(space, kernel, blocks, i, &block));
        TRY(solve_graph(solver, &block, round + 1, &chance,
                        slopes ? block_slopes + blocks->start[i] : NULL));
        release(space, mark);
        *result = both(*result, chance);
        values[i] = chance.up;
    }
    if (!slopes)
        return STATUS_OK;
    products_of_others(values, blocks->count, others);
    for (int32_t i = 0; i < blocks->count; i++)
        for (int32_t at = blocks->start[i]; at < blocks->start[i + 1]; at++)
            slopes[blocks->links[at]] = blocks->cut_nodes.up * others[i] * block_slopes[at];
    return STATUS_OK;
}

/* `slopes` arrives filled with zeros. */
static Status solve_kernel(Solver *solver, const Graph *kernel, int round, Chance *result,
                           double *slopes)
{
    Adjacency adjacency;
    TRY(build_adjacency(solver->space, kernel, &adjacency));
    if (round < MOST_ROUNDS) {
        Blocks blocks;
        TRY(find_blocks(solver->space, kernel, &adjacency, &blocks));
        if (!blocks.connected) {
            *result = IMPOSSIBLE;
            return STATUS_OK;
        }
        if (blocks.start[1] < kernel->link_count)
            return solve_blocks(solver, kernel, &blocks, round, result, slopes);
    }
    return solve_block(solver, kernel, &adjacency, result, slopes);
}

static Status solve_graph(Solver *solver, const Graph *graph, int round, Chance *result,
                          double *slopes)
{
    Workspace *space = solver->space;
    Reduction reduction;
    TRY(reduce(space, graph, slopes != NULL, &reduction));
    double *kernel_slopes = slopes ? TAKE_ZEROED(space, double, reduction.kernel.link_count) : NULL;
    TRY(space->shortage);
    Chance kernel = CERTAIN;
    if (reduction.kernel.node_count > 0)
        TRY(solve_kernel(solver, &reduction.kernel, round, &kernel, kernel_slopes));
    *result = both(reduction.factor, kernel);
    return slopes ? expand_slopes(space, &reduction, kernel.up, kernel_slopes, slopes) : STATUS_OK;
}

/* Contracts the links that cannot fail and drops those that cannot work. Not for derivatives,
 * which such links have too. */
static Status solve_without_sure_links(Solver *solver, const Graph *graph, Chance *result)
{
    bool any_sure = false;
    for (int32_t i = 0; i < graph->link_count; i++)
        any_sure |= graph->links[i].chance.up == 0 || graph->links[i].chance.down == 0;
    if (!any_sure)
        return solve_graph(solver, graph, 0, result, NULL);

    int32_t *parent = TAKE(solver->space, int32_t, graph->node_count);
    TRY(solver->space->shortage);
    reset_sets(parent, graph->node_count);
    for (int32_t i = 0; i < graph->link_count; i++) {
        const Link *link = &graph->links[i];
        if (link->chance.down == 0 && !can_fail(graph, link->a) && !can_fail(graph, link->b))
            unite_sets(parent, link->a, link->b);
    }
    Graph contracted;
    TRY(contract_sets(solver->space, graph, parent, &contracted));
    return solve_graph(solver, &contracted, 0, result, NULL);
}

Status solve_independent(Workspace *space, const Graph *graph, ExactJob *job, Chance *result,
                         double *slopes)
{
    Solver solver = {space, job, space->work + job->work_limit};
    job->engines_used = 0;
    Mark mark = space->top;
    Status status = slopes ? solve_graph(&solver, graph, 0, result, slopes)
                           : solve_without_sure_links(&solver, graph, result);
    release(space, mark);
    if (status == STATUS_OK)
        *result = settled(*result);
    return status;
}
