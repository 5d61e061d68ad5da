/* Let conn(S) be the chance that the links within S connect it. Take the highest node v of S and
 * its lowest node u. With v removed, u lies in some component T, so
 *
 *     conn(S) = sum over T of conn(T) * conn(S - T) * P(v has a link to T) * cut(T, S - T - v),
 *
 * where cut is the chance that every link between two sets fails. Nothing is subtracted, so both a
 * tiny reliability and a tiny unreliability keep their digits.
 *
 * cut(A, B) = W(A + B) / (W(A) W(B)), with W(S) the chance that all links within S fail. W soon
 * leaves the range of a double, so its binary exponent is kept apart. */
#include "exact/subsets.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"

/* A failure probability of zero could not be divided by, so 2 ^ NEVER stands in for it. That is far
 * below any product of real ones: a cut's exponent tells how many sure links it holds, and a cut
 * that holds any comes to exactly zero as a double. */
#define NEVER (-((int64_t)1 << 24))

typedef struct {
    double mantissa;
    int64_t exponent;
} Wide;

typedef struct {
    const Graph *graph;
    int nodes;
    uint32_t everyone, terminals;
    Chance link[MOST_SUBSET_NODES][MOST_SUBSET_NODES];
    Wide *all_fail; /* W(S) */
    double *conn;
    Wide *alone;    /* conn(T) P(v has a link to T) / W(T), for the current v */
    Wide *with_top; /* conn(U + v) / W(U) */
} Subsets;

static inline bool is_sure(Chance link)
{
    return link.down < DBL_MIN;
}

static inline double power_of_two(int64_t exponent)
{
    uint64_t bits = (uint64_t)(MAX(exponent, -1023) + 1023) << 52;
    double power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* `value` must be a positive normal number. */
static inline Wide widen(double value, int64_t exponent)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    int64_t own = (int64_t)(bits >> 52) - 1023;
    return (Wide){value * power_of_two(-own), exponent + own};
}

static inline Wide over(double numerator, Wide denominator)
{
    return (Wide){numerator / denominator.mantissa, -denominator.exponent};
}

double subsets_work(int32_t nodes)
{
    if (nodes > MOST_SUBSET_NODES)
        return INFINITY;
    double terms = 0.25;
    for (int32_t i = 0; i < nodes; i++)
        terms *= 3;
    return 2.2 * terms + 22.0 * (1 << nodes) + 100;
}

/* Fills in W and conn for the sets whose highest node is `top`. */
static Status add_top_node(Workspace *space, Subsets *subsets, int top)
{
    const uint32_t top_bit = 1u << top;
    Wide *all_fail = subsets->all_fail, *alone = subsets->alone, *with_top = subsets->with_top;
    /* First the links from `top` alone: that all fail, and that one works. */
    Wide *star_fails = all_fail + top_bit;
    double *star_holds = subsets->conn + top_bit;
    star_fails[0] = (Wide){1, 0};
    star_holds[0] = 0;
    for (int node = 0; node < top; node++) {
        Chance link = subsets->link[top][node];
        Wide fails = is_sure(link) ? (Wide){1, NEVER} : widen(link.down, 0);
        for (uint32_t set = 0, bit = 1u << node; set < bit; set++) {
            star_fails[bit + set] = (Wide){star_fails[set].mantissa * fails.mantissa,
                                           star_fails[set].exponent + fails.exponent};
            star_holds[bit + set] = link.up + link.down * star_holds[set];
        }
        TRY(spend(space, (int64_t)22 << node));
    }
    subsets->conn[top_bit] = 1;
    with_top[0] = (Wide){1, 0};
    for (uint32_t set = 1; set < top_bit; set++) {
        Wide inside = all_fail[set];
        alone[set] = over(subsets->conn[set] * star_holds[set], inside);
        all_fail[top_bit + set] = widen(star_fails[set].mantissa * inside.mantissa,
                                        star_fails[set].exponent + inside.exponent);
        uint32_t free_nodes = set & (set - 1), rest = free_nodes;
        double sums[2] = {alone[set].mantissa, 0};
        int64_t terms = 1;
        if (free_nodes) {
            /* Two terms a turn, with and without one free node, to keep two sums going. */
            uint32_t second = free_nodes & (0 - free_nodes);
            free_nodes ^= second;
            sums[0] = 0;
            rest = free_nodes;
            do {
                for (uint32_t i = 0; i < 2; i++) {
                    uint32_t others = rest + i * second;
                    Wide a = alone[set ^ others], b = with_top[others];
                    sums[i] += a.mantissa * b.mantissa *
                               power_of_two(inside.exponent + a.exponent + b.exponent);
                }
                rest = (rest - 1) & free_nodes;
                terms += 2;
            } while (rest != free_nodes);
        }
        double conn = (sums[0] + sums[1]) * inside.mantissa;
        subsets->conn[top_bit + set] = conn;
        with_top[set] = over(conn, inside);
        TRY(spend(space, 2 * terms));
    }
    return STATUS_OK;
}

/* The chance that all links between two sets fail. With `but_one_sure`, that all but one sure link
 * do, which is zero unless there is just one. */
static inline double cut_between(const Subsets *subsets, uint32_t a, uint32_t b, bool but_one_sure)
{
    Wide whole = subsets->all_fail[a | b], in_a = subsets->all_fail[a], in_b = subsets->all_fail[b];
    int64_t exponent = whole.exponent - in_a.exponent - in_b.exponent;
    if (but_one_sure)
        exponent = exponent < NEVER / 2 ? exponent - NEVER : NEVER;
    return whole.mantissa / (in_a.mantissa * in_b.mantissa) * power_of_two(exponent);
}

/* The chance that the nodes of `set` are up, and that no working link leads to another that is. */
static double sealed(const Subsets *subsets, uint32_t set, bool nodes_fail)
{
    if (!nodes_fail)
        return cut_between(subsets, set, subsets->everyone ^ set, false);
    double chance = 1;
    for (int node = 0; node < subsets->nodes; node++) {
        Chance own = node_chance(subsets->graph, node);
        chance *= set >> node & 1
                      ? own.up
                      : own.down + own.up * cut_between(subsets, set, 1u << node, false);
    }
    return chance;
}

/* A link decides the outcome when it has failed and its ends lie in two components that share the
 * terminals between them. `near` is the one with the first terminal. One call serves the sure
 * links, or the others. */
static Status find_slopes(Workspace *space, const Subsets *subsets, bool nodes_fail,
                          bool of_sure_links, double *slopes)
{
    double between[MOST_SUBSET_NODES][MOST_SUBSET_NODES] = {{0}};
    uint32_t terminals = subsets->terminals, root = terminals & (0 - terminals);
    double *terms = (double *)subsets->alone; /* free by now, and large enough */
    double *seal = (double *)subsets->with_top;
    for (uint32_t set = terminals; set <= subsets->everyone; set = (set + 1) | terminals) {
        seal[set] = sealed(subsets, set, nodes_fail);
        TRY(spend(space, 50));
    }
    for (uint32_t near = root; near < subsets->everyone; near = (near + 1) | root) {
        uint32_t missing = terminals & ~near, relays = subsets->everyone & ~(near | terminals);
        if (!missing || subsets->conn[near] == 0)
            continue;
        uint32_t count = 0, chosen = 0;
        do {
            uint32_t far = missing | chosen;
            terms[count++] = subsets->conn[far] * cut_between(subsets, near, far, of_sure_links) *
                             seal[near | far];
            chosen = (chosen - relays) & relays;
        } while (chosen);
        TRY(spend(space, 8 * (int64_t)count + subsets->nodes * subsets->nodes / 2));
        /* Folding the terms in half, relay by relay, gives the sum over the sets that hold each. */
        double holding[MOST_SUBSET_NODES] = {0};
        for (int node = subsets->nodes - 1; node >= 0; node--) {
            if (!(relays >> node & 1))
                continue;
            count /= 2;
            for (uint32_t i = 0; i < count; i++) {
                holding[node] += terms[count + i];
                terms[i] += terms[count + i];
            }
        }
        for (uint32_t rest = missing; rest; rest &= rest - 1)
            holding[lowest_bit(rest)] = terms[0];
        for (uint32_t rest = near; rest; rest &= rest - 1)
            for (int node = 0; node < subsets->nodes; node++)
                between[lowest_bit(rest)][node] += subsets->conn[near] * holding[node];
    }
    for (int32_t i = 0; i < subsets->graph->link_count; i++) {
        const Link *link = &subsets->graph->links[i];
        if (is_sure(link->chance) == of_sure_links)
            slopes[i] = (between[link->a][link->b] + between[link->b][link->a]) /
                        (of_sure_links ? 1 : link->chance.down);
    }
    return STATUS_OK;
}

Status subsets_solve(Workspace *space, const Graph *graph, Chance *result, double *slopes)
{
    int nodes = graph->node_count;
    if (nodes > MOST_SUBSET_NODES)
        return STATUS_TOO_HARD;
    size_t sets = (size_t)1 << nodes;
    Subsets subsets;
    subsets.graph = graph;
    subsets.nodes = nodes;
    subsets.everyone = (uint32_t)(sets - 1);
    subsets.terminals = 0;
    subsets.all_fail = TAKE(space, Wide, sets);
    subsets.conn = TAKE(space, double, sets);
    subsets.alone = TAKE(space, Wide, sets / 2);
    subsets.with_top = TAKE(space, Wide, sets / 2);
    TRY(space->shortage);

    bool nodes_fail = false, any_sure = false;
    for (int node = 0; node < nodes; node++) {
        subsets.terminals |= (uint32_t)is_terminal(graph, node) << node;
        nodes_fail |= can_fail(graph, node);
        for (int other = 0; other < node; other++)
            subsets.link[node][other] = IMPOSSIBLE;
    }
    for (int32_t i = 0; i < graph->link_count; i++) {
        const Link *link = &graph->links[i];
        subsets.link[MAX(link->a, link->b)][MIN(link->a, link->b)] = link->chance;
        any_sure |= is_sure(link->chance);
    }
    subsets.all_fail[0] = (Wide){1, 0};
    for (int top = 0; top < nodes; top++)
        TRY(add_top_node(space, &subsets, top));

    /* Sum over the component that holds the first terminal. */
    uint32_t root = subsets.terminals & (0 - subsets.terminals);
    Chance outcome = {0, 0};
    for (uint32_t set = root; set <= subsets.everyone; set = (set + 1) | root) {
        double chance = subsets.conn[set] * sealed(&subsets, set, nodes_fail);
        *(subsets.terminals & ~set ? &outcome.down : &outcome.up) += chance;
        TRY(spend(space, nodes_fail ? 8 * nodes : 8));
    }
    *result = settled(outcome);
    if (slopes && any_sure)
        TRY(find_slopes(space, &subsets, nodes_fail, true, slopes));
    return slopes ? find_slopes(space, &subsets, nodes_fail, false, slopes) : STATUS_OK;
}
