#include "planes/relax.h"

#include "base/bits.h"
#include "planes/newton.h"

#define MOST_ROUNDS 40
/* A bound is good enough when it could gain no more than this share of what it lacks. */
#define PATIENCE 0.03
/* An idle link stays in play while its pull is at least this share of its price. */
#define STAYING_WORTH 0.9
/* A resting link is held still where its pull is this far from moving it. */
#define RESTING_MARGIN 1.5
#define MOST_HALVINGS 12
/* A diagram is used again if it has at most this share of links too many. */
#define SPARE_LINKS 0.15

Status open_relaxer(Workspace *space, const Domain *domain, double most_strength, Relaxer *relaxer)
{
    int32_t links = domain->catalog->link_count;
    *relaxer = (Relaxer){.space = space};
    relaxer->box = (Box){domain,
                         links,
                         most_strength,
                         TAKE(space, uint8_t, links),
                         TAKE(space, uint8_t, links),
                         TAKE(space, Corner, domain->option_count),
                         TAKE(space, int32_t, links)};
    relaxer->strengths = TAKE(space, double, links);
    relaxer->in_play = TAKE(space, uint8_t, links);
    relaxer->pulls = TAKE(space, double, links);
    relaxer->heap.entries = TAKE(space, HeapEntry, domain->option_count);
    relaxer->recorded = TAKE(space, int32_t, links);
    relaxer->place = TAKE(space, int32_t, links);
    relaxer->own_strengths = TAKE(space, double, links);
    relaxer->own_pulls = TAKE(space, double, links);
    relaxer->bare = space->top;
    return space->shortage;
}

static bool can_grow(const Box *box, int32_t link)
{
    return box->corner_count[link] > 1;
}

/* Gives strength to the cheapest links that join the sites. False where none can. */
static Status join_sites(Relaxer *relaxer, bool *joined)
{
    const Box *box = &relaxer->box;
    const Catalog *catalog = box->domain->catalog;
    Mark mark = relaxer->space->top;
    int32_t parts = catalog->node_count, *parent = TAKE(relaxer->space, int32_t, parts);
    TRY(relaxer->space->shortage);
    reset_sets(parent, parts);
    for (int32_t link = 0; link < box->links; link++) {
        relaxer->strengths[link] = within_hull(box, link, relaxer->strengths[link]);
        if (relaxer->strengths[link] > 0)
            parts -= unite_sets(parent, catalog->links[link].a, catalog->links[link].b);
    }
    relaxer->heap.count = 0;
    for (int32_t link = 0; link < box->links && parts > 1; link++)
        if (relaxer->strengths[link] == 0 && can_grow(box, link))
            heap_push(&relaxer->heap, key_of_double(rate_after(hull_of(box, link))), link);
    while (parts > 1 && relaxer->heap.count > 0) {
        int32_t link = heap_pop(&relaxer->heap).item;
        if (unite_sets(parent, catalog->links[link].a, catalog->links[link].b)) {
            relaxer->strengths[link] = hull_of(box, link)[1].strength;
            parts--;
        }
    }
    release(relaxer->space, mark);
    *joined = parts == 1;
    return STATUS_OK;
}

static Status record_links_in_play(Relaxer *relaxer)
{
    const Box *box = &relaxer->box;
    const Catalog *catalog = box->domain->catalog;
    int32_t count = 0, missing = relaxer->recorded_count == 0;
    for (int32_t link = 0; link < box->links; link++) {
        relaxer->in_play[link] =
            relaxer->strengths[link] > 0 || (relaxer->in_play[link] && can_grow(box, link));
        count += relaxer->in_play[link];
        missing += !missing && relaxer->in_play[link] && relaxer->place[link] < 0;
    }
    if (!missing && relaxer->recorded_count <= (1 + SPARE_LINKS) * count)
        return STATUS_OK;
    release(relaxer->space, relaxer->bare);
    relaxer->recorded_count = 0;
    Graph graph = {catalog->node_count, 0, TAKE(relaxer->space, Link, count), NULL, NULL, NO_RISKS};
    TRY(relaxer->space->shortage);
    for (int32_t link = 0; link < box->links; link++) {
        relaxer->place[link] = relaxer->in_play[link] ? graph.link_count : -1;
        if (!relaxer->in_play[link])
            continue;
        relaxer->recorded[graph.link_count] = link;
        graph.links[graph.link_count++] =
            (Link){catalog->links[link].a, catalog->links[link].b, CERTAIN};
    }
    TRY(record_diagram(relaxer->space, &graph, relaxer->most_moves, &relaxer->diagram));
    relaxer->recorded_count = count;
    return STATUS_OK;
}

static void find_hazard(Relaxer *relaxer)
{
    for (int32_t i = 0; i < relaxer->recorded_count; i++)
        relaxer->own_strengths[i] = relaxer->strengths[relaxer->recorded[i]];
    relaxer->hazard = replay_hazard(relaxer->space, &relaxer->diagram, relaxer->own_strengths);
}

static double cost_of_point(const Relaxer *relaxer)
{
    double cost = 0;
    for (int32_t i = 0; i < relaxer->recorded_count; i++)
        cost += price_on_hull(&relaxer->box, relaxer->recorded[i],
                              relaxer->strengths[relaxer->recorded[i]]);
    return cost;
}

static double bound_here(Relaxer *relaxer, double *exchange)
{
    relaxer->space->work += 25 * (int64_t)relaxer->box.links + 60 * relaxer->recorded_count;
    Plane plane = touching(&relaxer->box, relaxer->strengths, relaxer->hazard, relaxer->pulls);
    return bound_by_plane(&relaxer->box, plane, relaxer->target, &relaxer->heap, exchange);
}

static bool may_move(const Relaxer *relaxer, int32_t link)
{
    const Box *box = &relaxer->box;
    int below = corner_below(box, link, relaxer->strengths[link]);
    const Corner *at = &hull_of(box, link)[below];
    double worth = relaxer->pulls[link] / relaxer->exchange;
    return relaxer->strengths[link] > at->strength ||
           (below + 1 < box->corner_count[link] && worth * RESTING_MARGIN > rate_after(at)) ||
           (below > 0 && worth < RESTING_MARGIN * rate_after(at - 1));
}

/* Leaves the hazard replayed at the new point. */
static Status take_step(Relaxer *relaxer, double cost)
{
    Workspace *space = relaxer->space;
    Mark mark = space->top;
    int32_t most = relaxer->recorded_count, *row_of = TAKE(space, int32_t, most);
    Quadratic model = {0,
                       TAKE(space, int32_t, most),
                       TAKE(space, double, most * most),
                       TAKE(space, double, most),
                       TAKE(space, double, most),
                       relaxer->hazard,
                       cost};
    double *start = TAKE(space, double, most);
    TRY(space->shortage);
    for (int32_t i = 0; i < most; i++) {
        int32_t link = relaxer->recorded[i],
                row = row_of[i] = may_move(relaxer, link) ? model.count++ : -1;
        if (row < 0)
            continue;
        model.links[row] = link;
        model.pulls[row] = relaxer->pulls[link];
        model.strengths[row] = start[row] = relaxer->strengths[link];
    }
    TRY(replay_curvature(space, &relaxer->diagram, relaxer->own_pulls, row_of, model.count,
                         model.curvature));
    TRY(newton_step(space, &relaxer->box, relaxer->target, &model, &relaxer->exchange));

    double before = relaxer->hazard + relaxer->exchange * cost, share = 1;
    for (int halving = 0; halving <= MOST_HALVINGS; halving++, share /= 2) {
        for (int32_t row = 0; row < model.count; row++) {
            double strength = halving ? start[row] + share * (model.strengths[row] - start[row])
                                      : model.strengths[row];
            relaxer->strengths[model.links[row]] =
                halving == MOST_HALVINGS ? start[row]
                                         : within_hull(&relaxer->box, model.links[row], strength);
        }
        find_hazard(relaxer);
        if (relaxer->hazard + relaxer->exchange * cost_of_point(relaxer) <= before * (1 + 1e-12))
            break;
    }
    release(space, mark);
    return STATUS_OK;
}

static bool is_near(double bound, double hoped_for, double cap)
{
    double lack = cap < INFINITY ? MIN(cap - bound, 0.03 * cap) : 0.03 * bound;
    return hoped_for - bound <= PATIENCE * lack;
}

/* Finds the best point for the links in play, and the bound that would hold without the others. */
static Status converge(Relaxer *relaxer, double *hoped_for)
{
    Target target = relaxer->target;
    memset(relaxer->pulls, 0, sizeof(double) * (size_t)relaxer->box.links);
    find_hazard(relaxer);
    if (relaxer->hazard == INFINITY)
        return STATUS_TOO_HARD;
    for (int step = 0;; step++) {
        replay_pulls(relaxer->space, &relaxer->diagram, relaxer->own_pulls);
        for (int32_t i = 0; i < relaxer->recorded_count; i++)
            relaxer->pulls[relaxer->recorded[i]] = relaxer->own_pulls[i];
        double exchange, cost = cost_of_point(relaxer), hazard = relaxer->hazard;
        *hoped_for = bound_here(relaxer, &exchange);
        if (!(relaxer->exchange > 1e-300 && relaxer->exchange < 1e300))
            relaxer->exchange = exchange > 0 && exchange < INFINITY
                                    ? exchange
                                    : (hazard + DBL_MIN) / (cost + DBL_MIN);
        /* What the objective would be here, once the other cap had been made up for. */
        double excess = target.has_budget ? relaxer->exchange * (cost - target.most_cost)
                                          : hazard - target.most_hazard;
        excess += 2 * excess * excess / (hazard + DBL_MIN);
        double estimate = target.has_budget ? hazard + excess : cost + excess / relaxer->exchange;
        bool is_done = *hoped_for > objective_cap(target) ||
                       is_near(*hoped_for, estimate, objective_cap(target));
        if (is_done || step >= relaxer->most_steps)
            return STATUS_OK;
        TRY(take_step(relaxer, cost));
    }
}

static Status find_idle_pulls(Relaxer *relaxer)
{
    const Catalog *catalog = relaxer->box.domain->catalog;
    Mark mark = relaxer->space->top;
    double *pair_pulls = NULL;
    for (int32_t link = 0; link < catalog->link_count; link++) {
        if (relaxer->place[link] >= 0 || !can_grow(&relaxer->box, link))
            continue;
        if (!pair_pulls) {
            pair_pulls = TAKE(relaxer->space, double, catalog->node_count * catalog->node_count);
            TRY(relaxer->space->shortage);
            TRY(replay_pair_pulls(relaxer->space, &relaxer->diagram, pair_pulls));
        }
        relaxer->pulls[link] =
            pair_pulls[catalog->links[link].a * catalog->node_count + catalog->links[link].b];
    }
    release(relaxer->space, mark);
    return STATUS_OK;
}

/* Lets in the idle links whose pull is most above their price, and tells how many. */
static int32_t choose_links_in_play(Relaxer *relaxer, double exchange, int32_t most)
{
    const Box *box = &relaxer->box;
    relaxer->heap.count = 0;
    for (int32_t link = 0; link < box->links; link++) {
        relaxer->in_play[link] = false;
        if (relaxer->strengths[link] > 0 || !can_grow(box, link) || relaxer->pulls[link] == 0)
            continue;
        double dearness = exchange * rate_after(hull_of(box, link)) / relaxer->pulls[link];
        if (relaxer->place[link] >= 0)
            relaxer->in_play[link] = dearness * STAYING_WORTH <= 1;
        else if (dearness <= 1 + 1e-9)
            heap_push(&relaxer->heap, key_of_double(dearness), link);
    }
    int32_t count = MIN(relaxer->heap.count, most);
    for (int32_t i = 0; i < count; i++)
        relaxer->in_play[heap_pop(&relaxer->heap).item] = true;
    return count;
}

Status relax(Relaxer *relaxer, double *bound)
{
    Box *box = &relaxer->box;
    double cap = objective_cap(relaxer->target);
    bool joined;
    for (int32_t link = 0; link < box->links; link++)
        shape_hull(box, link);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        TRY(spend(relaxer->space, 40 * (int64_t)box->links));
        TRY(join_sites(relaxer, &joined));
        if (!joined) {
            *bound = INFINITY;
            return STATUS_OK;
        }
        double hoped_for, exchange;
        Status status = record_links_in_play(relaxer);
        if (is_past_limit(status)) {
            /* Without its idle links, the diagram may yet fit. */
            memset(relaxer->in_play, 0, (size_t)box->links);
            if (round > 0)
                break;
            status = record_links_in_play(relaxer);
        }
        TRY(status);
        TRY(converge(relaxer, &hoped_for));
        TRY(find_idle_pulls(relaxer));
        double proved = bound_here(relaxer, &exchange);
        *bound = MAX(*bound, proved);
        if (*bound > cap || *bound == INFINITY)
            return STATUS_OK;
        narrow_by_plane(box, touching(box, relaxer->strengths, relaxer->hazard, relaxer->pulls),
                        relaxer->target, exchange);
        /* Where the links in play cannot meet the floor, it is the plane that says what
         * is worth. */
        if (hoped_for == INFINITY && exchange < INFINITY)
            relaxer->exchange = exchange;
        int32_t newcomers = choose_links_in_play(relaxer, relaxer->exchange,
                                                 2 + box->domain->catalog->node_count / 2);
        if (newcomers == 0 || is_near(proved, hoped_for, cap))
            break;
    }
    return STATUS_OK;
}
