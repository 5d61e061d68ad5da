#include "search/moves/walks.h"

#include <stddef.h>

#include "base/bits.h"

/* A walk is spelt with a letter for each step: d drops a link of the current site and crosses it,
 * a builds one, c builds the link back to the first site, and s jumps back there. x takes the site
 * out from between two neighbours. h builds a link to a hub, which is any site with a free port.
 * The shares of each list add up to 100. */
typedef struct {
    const char *steps;
    int share;
} Walk;

static const Walk WALKS[] = {
    {"a", 5},     {"d", 5},      {"da", 16}, /* move one end of a link */
    {"dad", 8},   {"ada", 7},    {"adc", 4}, /* put a site into a link */
    {"dadc", 15},                            /* exchange the ends of two links */
    {"dada", 7},  {"dasa", 4},   {"dasd", 2}, {"dadad", 4},
    {"adada", 2}, {"dadadc", 8}, {"xadc", 8}, /* move a site */
    {"xa", 2},    {"xasa", 3},
};

/* Where a site has no port to spare, these leave it and its neighbours with as many links. */
static const Walk PORT_WALKS[] = {
    {"dhsh", 12},                               /* split a ring */
    {"dadhsh", 8},                              /* split two, and join two of the ends */
    {"dh", 3},                                  /* turn to another hub */
    {"dadsdh", 2}, {"ddc", 3},     {"adsd", 7}, /* join two rings */
    {"dadc", 25},  {"dadadc", 20}, {"xadc", 20},
};

static bool is_pending(const Draft *draft, int32_t link)
{
    for (int32_t i = 0; i < draft->pending_count; i++)
        if (draft->pending[i].link == link)
            return true;
    return false;
}

/* Each step returns the site where it ends, or -1 where it cannot be taken. */

static int32_t build_between(Mover *mover, int32_t from, int32_t to)
{
    const Draft *draft = mover->draft;
    if (from == to)
        return -1;
    if (mover->by_paths)
        return build_path(mover, find_path(&mover->router, from, to, INFINITY));
    int32_t chosen = -1, seen = 0;
    for (int32_t link = link_between(draft->atlas, from, to); link >= 0;
         link = draft->atlas->next_parallel[link])
        if (!draft->levels[link] && !is_pending(draft, link) &&
            (seen++ == 0 || random_below(mover->random, seen) == 0))
            chosen = link;
    if (chosen < 0)
        return -1;
    build_link(mover, chosen);
    return to;
}

static int32_t build_from(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    if (mover->by_paths)
        return build_path(mover, find_path(&mover->router, site, -1, INFINITY));
    for (int attempt = 0; attempt < 4; attempt++) {
        const Arc *arc = random_candidate(mover, site);
        if (arc && !draft->levels[arc->link] &&
            (draft->degree[arc->node] || is_anchor(draft->catalog, arc->node)) &&
            !is_pending(draft, arc->link)) {
            build_link(mover, arc->link);
            return arc->node;
        }
    }
    return draft->atlas->has_relays && draft->count
               ? build_between(mover, site, random_site_in_use(mover))
               : -1;
}

static int32_t build_to_hub(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    const Arc *chosen = NULL;
    double least = INFINITY;
    mover->router.work += 3 * degree_of(&draft->atlas->all, site);
    FOR_ARCS(arc, &draft->atlas->all, site) {
        if (!has_free_port(draft, arc->node) || !is_in_use(draft, arc->node) ||
            draft->levels[arc->link] || is_pending(draft, arc->link))
            continue;
        double price = draft->atlas->least_price[arc->link] * (1 + random_unit(mover->random));
        chosen = price < least ? arc : chosen;
        least = MIN(least, price);
    }
    if (!chosen)
        return build_from(mover, site);
    build_link(mover, chosen->link);
    return chosen->node;
}

static int32_t drop_from(Mover *mover, int32_t site)
{
    Draft *draft = mover->draft;
    int32_t degree = draft->degree[site];
    for (int32_t i = 0, first = random_below(mover->random, degree); i < degree; i++) {
        Tie tie = draft->ties[site][(first + i) % degree];
        if (draft->catalog->links[tie.link].existing || is_pending(draft, tie.link))
            continue;
        mover->recent_level = draft->levels[tie.link];
        if (!set_level(draft, tie.link, 0))
            return -1;
        bool goes_on = mover->by_paths && !is_anchor(draft->catalog, tie.node) &&
                       draft->degree[tie.node] == 1 && random_below(mover->random, 6);
        int32_t further = goes_on ? drop_from(mover, tie.node) : -1;
        return further >= 0 ? further : tie.node;
    }
    return -1;
}

static int32_t bypass(Mover *mover, int32_t site)
{
    int32_t a = drop_from(mover, site), b = a >= 0 ? drop_from(mover, site) : -1;
    return b >= 0 && build_between(mover, a, b) >= 0 ? site : -1;
}

bool walk(Mover *mover, const char *steps, int32_t first)
{
    for (int32_t site = first; *steps; steps++) {
        site = *steps == 'd'   ? drop_from(mover, site)
               : *steps == 'a' ? build_from(mover, site)
               : *steps == 'c' ? build_between(mover, site, first)
               : *steps == 'h' ? build_to_hub(mover, site)
               : *steps == 'x' ? bypass(mover, site)
                               : first;
        if (site < 0)
            return false;
    }
    return true;
}

/* Hands some or all of a site's links to an unused relay nearby. A site that keeps links, or is a
 * terminal, is then joined to the relay. */
static bool shift_to_relay(Mover *mover, int32_t site)
{
    Draft *draft = mover->draft;
    const Arc *near = random_candidate(mover, site);
    if (!near || is_in_use(draft, near->node))
        return false;
    bool all = !is_anchor(draft->catalog, site) && random_below(mover->random, 3);
    for (int32_t links = all ? draft->degree[site] : 2; links > 0; links--) {
        int32_t other = drop_from(mover, site);
        if (other < 0 || build_between(mover, near->node, other) < 0)
            return false;
    }
    return all || build_between(mover, site, near->node) >= 0;
}

bool move_relay(Mover *mover, int32_t site)
{
    bool removes = !is_anchor(mover->draft->catalog, site) && random_below(mover->random, 3) == 0;
    return removes ? walk(mover, "x", site) : shift_to_relay(mover, site);
}

bool walk_at_random(Mover *mover, int32_t first)
{
    bool is_full =
        !has_free_port(mover->draft, first) && random_chance(mover->random, PORT_WALK_SHARE);
    const Walk *kind = is_full ? PORT_WALKS : WALKS;
    for (int lot = random_below(mover->random, 100); lot >= kind->share; kind++)
        lot -= kind->share;
    return walk(mover, kind->steps, first);
}
