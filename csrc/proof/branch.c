/* A node is bounded from two sides: its cost by the relaxation, and its reliability by its top
 * design, in which every link has its highest option left. No link ever makes a site worse off, so
 * the top design must also keep every promise to a site. Nothing assumes two-connectivity. */
#include "proof/branch.h"

#include "base/bits.h"
#include "base/heap.h"
#include "design/breach.h"
#include "exact/exact.h"
#include "proof/relaxation.h"

#define TIGHTENING_ROUNDS 2
#define ROOT_STEPS 300
#define NODE_STEPS 6
#define ROUNDING 1e-12
#define TOP_WORK_PER_LINK 1500 /* a top design that takes more is too dense to tell anything */
#define TOP_SITE_WORK_FACTOR 20
#define BREACH_ROUNDING 1e-10

typedef struct {
    int32_t link;
    Range second; /* what is left to try */
    int32_t trail_length;
} Fork;

typedef struct {
    Workspace *space;
    const Catalog *catalog;
    Proof *proof;
    Domain domain;
    Relaxation relaxation;
    double threshold;
    Caps caps;

    uint8_t *top_levels;
    int32_t *top_links;
    double *slopes, *graph_slopes; /* dR/dp in the top design: by candidate, and by its own links */
    bool top_known;                /* whether `top_chance` is that of `top_version`, or above it */
    bool has_slopes;               /* for the mean, one is negative until it is needed */
    bool top_breaches;
    int64_t top_version;
    int32_t *sure_links; /* by site */
    Chance top_chance;
    Heap heap;
    Fork *forks;
} Tree;

static void set_caps(Tree *tree)
{
    double to_beat = objective_to_beat(&tree->domain, &tree->proof->best);
    tree->caps = caps_at(tree->catalog, MIN(tree->threshold, to_beat));
}

/* How much reliability a design can lose and still pass. Rounding never turns it against the
 * design. */
static double room_to_fall(const Tree *tree, Chance chance)
{
    Chance least = tree->caps.least_chance;
    double size = least.down < 0.5 ? MAX(least.down, chance.down) : MAX(least.up, chance.up);
    return spare_over(least, chance) + ROUNDING * size;
}

static Status evaluate_top(Tree *tree)
{
    Domain *domain = &tree->domain;
    if (tree->top_version == domain->top_version)
        return STATUS_OK;
    tree->top_version = domain->top_version;
    int32_t count = 0;
    for (int32_t link = 0; link < tree->catalog->link_count; link++) {
        tree->top_levels[link] = domain->options[domain->ranges[link].high].level;
        if (tree->top_levels[link])
            tree->top_links[count++] = link;
    }
    Mark mark = tree->space->top;
    Graph graph;
    ExactJob job = {.engines = ENGINE_ANY, .work_limit = TOP_WORK_PER_LINK * (int64_t)(count + 8)};
    const Catalog *catalog = tree->catalog;
    Breach breach = {0};
    Chance whole;
    if (minds_sites(catalog)) {
        TRY(design_graph(tree->space, catalog, catalog->by_site, tree->top_levels, &graph));
        TRY(find_breach(tree->space, catalog, &graph, TOP_SITE_WORK_FACTOR * job.work_limit,
                        &breach, NULL));
    }
    tree->top_breaches = breach.least > BREACH_ROUNDING;
    TRY(design_graph(tree->space, catalog, catalog->whole, tree->top_levels, &graph));
    memset(tree->graph_slopes, 0, sizeof *tree->graph_slopes * (size_t)graph.link_count);
    Status status = tree->top_breaches || !weighs_whole(catalog)
                        ? STATUS_TOO_HARD
                        : exact_solve(tree->space, &graph, &job, &whole, tree->graph_slopes);
    release(tree->space, mark);
    bool by_mean = catalog->goal.by_mean, is_solved = status == STATUS_OK;
    tree->top_breaches |= by_mean && is_solved && other_breach(catalog, whole) > BREACH_ROUNDING;
    tree->top_known = by_mean || is_solved;
    tree->has_slopes = by_mean ? is_mean_exact(&breach) : is_solved;
    if (tree->top_known)
        tree->top_chance = by_mean ? breach.best_mean : whole;
    for (int32_t i = 0; i < count && tree->has_slopes; i++)
        tree->slopes[tree->top_links[i]] = by_mean ? -1 : tree->graph_slopes[i];
    return status == STATUS_TOO_HARD ? STATUS_OK : status;
}

/* The mean is linear in each link too, so the top design without a link gives its slope. */
static Status find_mean_slopes(Tree *tree)
{
    const Catalog *catalog = tree->catalog;
    Catalog for_mean = *catalog;
    for_mean.goal = (Goal){.by_mean = true, .weights = catalog->goal.weights};
    for (int32_t link = 0; link < catalog->link_count && tree->has_slopes; link++) {
        Range range = tree->domain.ranges[link];
        if (range.low == range.high || tree->slopes[link] >= 0)
            continue;
        Mark mark = tree->space->top;
        Graph graph;
        Breach without;
        tree->top_levels[link] = 0;
        TRY(design_graph(tree->space, catalog, catalog->by_site, tree->top_levels, &graph));
        tree->top_levels[link] = tree->domain.options[range.high].level;
        TRY(find_breach(tree->space, &for_mean, &graph,
                        TOP_SITE_WORK_FACTOR * TOP_WORK_PER_LINK * (graph.link_count + (int64_t)8),
                        &without, NULL));
        release(tree->space, mark);
        /* Too small a slope only weakens the bounds, so the rounding is taken off. */
        Chance lower = without.best_mean;
        double loss = spare_over(lower, tree->top_chance) - ROUNDING * MIN(lower.up, lower.down);
        double up = tree->domain.options[range.high].up;
        tree->slopes[link] = loss > 0 ? loss / up * (1 - ROUNDING) : 0;
    }
    return STATUS_OK;
}

/* R is linear in each link, so the slopes tell exactly how far each can fall on its own. */
static void remove_weak_options(Tree *tree, double room)
{
    Domain *domain = &tree->domain;
    for (int32_t link = 0; link < tree->catalog->link_count; link++) {
        Range range = domain->ranges[link];
        double top = domain->options[range.high].up;
        while (range.low < range.high &&
               tree->slopes[link] * (top - domain->options[range.low].up) > room)
            range.low++;
        narrow(domain, link, range);
    }
}

/* Lowering links from the top design is like failing each again, independently, with a chance d.
 * The network then fails if one of its links that are bridges at that moment does. The chance of
 * that is at least `share` times the sum of their d, where share = (1 - prod(1 - d)) / sum(d) is
 * least for the greatest d. So the single losses add up to at most room / share, and a fractional
 * knapsack bounds what can be saved. */
static double least_cost_by_losses(Tree *tree, double room)
{
    const Domain *domain = &tree->domain;
    double top_cost = 0, all_d = 0, most_d = 0, none_fails = 1;
    tree->heap.count = 0;
    for (int32_t link = 0; link < tree->catalog->link_count; link++) {
        Range range = domain->ranges[link];
        const Option *top = &domain->options[range.high];
        top_cost += top->price;
        if (range.low == range.high)
            continue;
        double d = 1 - domain->options[range.low].up / top->up, best_rate = INFINITY;
        all_d += d;
        most_d = MAX(most_d, d);
        none_fails *= 1 - d;
        for (int32_t option = range.low; option < range.high; option++)
            best_rate = MIN(best_rate, (top->up - domain->options[option].up) /
                                           (top->price - domain->options[option].price));
        if (isfinite(best_rate))
            heap_push(&tree->heap, key_of_double(tree->slopes[link] * best_rate), link);
    }
    double loss_left =
        all_d > 0 ? room * all_d / MAX(1 - none_fails - ROUNDING, most_d) * (1 + 1e-6) : 0;
    double cost = top_cost;
    while (tree->heap.count > 0) {
        HeapEntry entry = heap_pop(&tree->heap);
        Range range = domain->ranges[entry.item];
        double rate, saving = domain->options[range.high].price - domain->options[range.low].price;
        memcpy(&rate, &entry.key, sizeof rate);
        if (rate * saving > loss_left) {
            cost -= loss_left / rate;
            break;
        }
        cost -= saving;
        loss_left -= rate * saving;
    }
    return cost - ROUNDING * top_cost;
}

static Status judge_leaf(Tree *tree)
{
    for (int32_t link = 0; link < tree->catalog->link_count; link++)
        tree->top_levels[link] = tree->domain.options[tree->domain.ranges[link].high].level;
    TRY(judge_design(tree->space, tree->catalog, tree->top_levels, tree->caps, &tree->proof->best));
    set_caps(tree);
    return STATUS_OK;
}

/* The link with the most cost and the most reliability at stake; -1 where all are settled. */
static int32_t choose_link(const Tree *tree)
{
    const Domain *domain = &tree->domain;
    int32_t chosen = -1;
    double most = -1;
    for (int32_t link = 0; link < tree->catalog->link_count; link++) {
        Range range = domain->ranges[link];
        if (range.low == range.high)
            continue;
        const Option *low = &domain->options[range.low], *high = &domain->options[range.high];
        double stake = high->price - low->price;
        if (tree->has_slopes)
            stake *= tree->slopes[link] * (high->up - low->up);
        if (stake > most) {
            most = stake;
            chosen = link;
        }
    }
    return chosen;
}

/* A site whose ports are all taken gets no further link. False where one has too many. */
static bool close_full_sites(Tree *tree)
{
    const Catalog *catalog = tree->catalog;
    const int32_t *ports = catalog->goal.ports;
    Domain *domain = &tree->domain;
    int32_t *sure = memset(tree->sure_links, 0, sizeof *sure * (size_t)catalog->node_count);
    for (int32_t link = 0; link < catalog->link_count; link++) {
        int32_t a = catalog->links[link].a, b = catalog->links[link].b;
        if (domain->options[domain->ranges[link].low].level &&
            (++sure[a] > ports[a] || ++sure[b] > ports[b]))
            return false;
    }
    for (int32_t link = 0; link < catalog->link_count; link++) {
        int32_t a = catalog->links[link].a, b = catalog->links[link].b;
        int32_t low = domain->ranges[link].low;
        if (!domain->options[low].level && (sure[a] == ports[a] || sure[b] == ports[b]))
            narrow(domain, link, (Range){low, low});
    }
    return true;
}

/* Narrows the domain until the bounds have nothing more to say. `alive` tells whether it may still
 * hold a design within the caps; `cost_bound` is a bound for such designs. */
static Status tighten(Tree *tree, int steps, bool *alive, double *cost_bound)
{
    *alive = false;
    for (int round = 0; round < TIGHTENING_ROUNDS; round++) {
        if (tree->catalog->goal.ports && !close_full_sites(tree))
            return STATUS_OK;
        TRY(bound_cost(tree->space, &tree->relaxation, tree->caps.most_cost, round ? 2 : steps,
                       cost_bound));
        if (*cost_bound > tree->caps.most_cost)
            return STATUS_OK;
        int32_t trail_length = tree->domain.trail_length;
        TRY(evaluate_top(tree));
        if (tree->top_breaches)
            return STATUS_OK;
        double room = tree->top_known ? room_to_fall(tree, tree->top_chance) : 0;
        if (room < 0)
            return STATUS_OK;
        if (tree->catalog->goal.by_mean)
            TRY(find_mean_slopes(tree));
        if (tree->has_slopes) {
            remove_weak_options(tree, room);
            if (least_cost_by_losses(tree, room) > tree->caps.most_cost)
                return STATUS_OK;
        }
        if (tree->domain.trail_length == trail_length)
            break;
    }
    *alive = true;
    return STATUS_OK;
}

static Status explore(Tree *tree, int64_t most_nodes)
{
    Domain *domain = &tree->domain;
    Proof *proof = tree->proof;
    for (int32_t depth = 0;;) {
        bool alive, is_root = proof->nodes == 0;
        double cost_bound;
        if (proof->nodes++ >= most_nodes)
            return STATUS_TOO_HARD;
        TRY(spend(tree->space, 10 * (int64_t)tree->catalog->link_count));
        TRY(tighten(tree, is_root ? ROOT_STEPS : NODE_STEPS, &alive, &cost_bound));
        if (is_root && alive && !has_budget(tree->catalog))
            proof->lower_bound = cost_bound;
        if (is_root && alive && has_budget(tree->catalog) && tree->top_known)
            proof->lower_bound = MIN(hazard_of(tree->top_chance) * (1 - ROUNDING), tree->threshold);

        int32_t link = alive ? choose_link(tree) : -1;
        if (link >= 0) {
            /* Whether a link is built matters more than how well. */
            Range range = domain->ranges[link];
            int32_t split =
                domain->options[range.low].up == 0 ? range.low : (range.low + range.high) / 2;
            tree->forks[depth++] = (Fork){link, {range.low, split}, domain->trail_length};
            narrow(domain, link, (Range){split + 1, range.high});
            continue;
        }
        if (alive)
            TRY(judge_leaf(tree));
        if (depth == 0)
            return STATUS_OK;
        Fork fork = tree->forks[--depth];
        restore(domain, fork.trail_length);
        narrow(domain, fork.link, fork.second);
    }
}

Status prove_up_to(Workspace *space, const Catalog *catalog, double threshold, int64_t most_nodes,
                   Proof *proof)
{
    proof->lower_bound = 0;
    proof->nodes = 0;
    proof->finished = proof->best.has_design &&
                      (has_budget(catalog) ? proof->best.chance.down : proof->best.cost) == 0;
    if (proof->finished)
        return STATUS_OK;

    int32_t links = catalog->link_count;
    Tree tree = {.space = space, .catalog = catalog, .proof = proof, .top_version = -1};
    TRY(open_domain(space, catalog, &tree.domain));
    tree.top_levels = TAKE(space, uint8_t, links);
    tree.top_links = TAKE(space, int32_t, links);
    tree.slopes = TAKE(space, double, links);
    tree.graph_slopes = TAKE(space, double, catalog->whole->link_count);
    tree.sure_links = TAKE(space, int32_t, catalog->node_count);
    tree.heap.entries = TAKE(space, HeapEntry, links);
    tree.forks = TAKE(space, Fork, tree.domain.option_count);
    TRY(space->shortage);

    /* The cost of the top design bounds them all, and gives the relaxation something to aim at. */
    double dearest = 0;
    for (int32_t link = 0; link < links; link++)
        dearest += tree.domain.options[tree.domain.ranges[link].high].price;
    double greatest = has_budget(catalog) ? DISCONNECTED : dearest * (1 + LEAST_GAIN);
    tree.threshold = MIN(threshold, greatest);
    set_caps(&tree);
    TRY(open_relaxation(space, &tree.domain, tree.caps, &tree.relaxation));
    TRY(explore(&tree, most_nodes));

    proof->finished =
        tree.threshold >= MIN(objective_to_beat(&tree.domain, &proof->best), greatest);
    double best = !proof->best.has_design ? INFINITY
                  : has_budget(catalog)   ? hazard_of(proof->best.chance)
                                          : proof->best.cost;
    proof->lower_bound = MIN(MAX(proof->lower_bound, tree.threshold), best);
    return STATUS_OK;
}
