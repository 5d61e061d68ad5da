#include "search/moves/moves.h"

#include <stddef.h>

#include "base/bits.h"

/* A walk is spelt with a letter for each step: d drops a link of the current site and crosses it,
 * a builds one, c builds the link back to the first site, and s jumps back there. */
static const struct {
    const char *steps;
    int share;
} WALKS[] = {
    {"a", 5},     {"d", 5},      {"da", 16}, /* move one end of a link */
    {"dad", 8},   {"ada", 7},    {"adc", 4}, /* put a site into a link */
    {"dadc", 15},                            /* exchange the ends of two links */
    {"dada", 7},  {"dasa", 4},   {"dasd", 2}, {"dadad", 4},
    {"adada", 2}, {"dadadc", 8}, {"xadc", 8}, /* x takes the first site out from between two
                                                 neighbours; here it is moved */
    {"xa", 2},    {"xasa", 3},
};

Status open_mover(Workspace *space, Draft *draft, Random *random, Mover *mover)
{
    *mover = (Mover){.draft = draft, .random = random, .fragility = 1};
    return open_router(space, draft, random, &mover->router);
}

int random_level(Mover *mover, int32_t link)
{
    const Catalog *catalog = mover->draft->catalog;
    int level = 1 + random_below(mover->random, catalog->links[link].top_level);
    const Atlas *atlas = mover->draft->atlas;
    if (!atlas->best[link])
        return mover->draft->levels[link];
    return is_useful(atlas, link, level) ? level : atlas->best[link];
}

static void build_link(Mover *mover, int32_t link)
{
    if (!is_useful(mover->draft->atlas, link, mover->recent_level) ||
        (!mover->by_paths && random_below(mover->random, 4) == 0))
        mover->recent_level = random_level(mover, link);
    set_level(mover->draft, link, mover->recent_level);
}

static bool is_pending(const Draft *draft, int32_t link)
{
    for (int32_t i = 0; i < draft->pending_count; i++)
        if (draft->pending[i].link == link)
            return true;
    return false;
}

/* Each step returns the site where it ends, or -1 where it cannot be taken. */

static int32_t build_path(Mover *mover, int32_t end)
{
    const int32_t *arrival = mover->router.arrival;
    for (int32_t site = end; site >= 0 && arrival[site] >= 0;) {
        build_link(mover, arrival[site]);
        site = far_end(mover->draft->catalog, arrival[site], site);
    }
    return end;
}

static int32_t build_between(Mover *mover, int32_t from, int32_t to)
{
    const Draft *draft = mover->draft;
    if (from == to)
        return -1;
    if (mover->by_paths)
        return build_path(mover, find_path(&mover->router, from, to));
    int32_t chosen = -1, seen = 0;
    for (int32_t link = draft->atlas->between[from * draft->catalog->node_count + to]; link >= 0;
         link = draft->atlas->next_parallel[link])
        if (!draft->levels[link] && !is_pending(draft, link) &&
            (seen++ == 0 || random_below(mover->random, seen) == 0))
            chosen = link;
    if (chosen < 0)
        return -1;
    build_link(mover, chosen);
    return to;
}

/* Mostly one of the cheapest, but any candidate at all now and then. */
static const Arc *random_candidate(Mover *mover, int32_t site)
{
    const Atlas *atlas = mover->draft->atlas;
    const Adjacency *list = random_below(mover->random, 32) ? &atlas->near : &atlas->all;
    int32_t count = degree_of(list, site);
    double rank = random_unit(mover->random);
    if (list == &atlas->near && count > 6)
        rank *= random_unit(mover->random);
    return count ? &list->arcs[list->start[site] + (int32_t)(rank * count)] : NULL;
}

static int32_t random_site_in_use(Mover *mover)
{
    const Draft *draft = mover->draft;
    const Candidate *link =
        &draft->catalog->links[draft->built[random_below(mover->random, draft->count)]];
    return random_below(mover->random, 2) ? link->a : link->b;
}

static int32_t build_from(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    if (mover->by_paths)
        return build_path(mover, find_path(&mover->router, site, -1));
    for (int attempt = 0; attempt < 4; attempt++) {
        const Arc *arc = random_candidate(mover, site);
        if (arc && !draft->levels[arc->link] && is_in_use(draft, arc->node) &&
            !is_pending(draft, arc->link)) {
            build_link(mover, arc->link);
            return arc->node;
        }
    }
    return draft->atlas->has_relays && draft->count
               ? build_between(mover, site, random_site_in_use(mover))
               : -1;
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

static bool walk(Mover *mover, const char *steps, int32_t first)
{
    for (int32_t site = first; *steps; steps++) {
        site = *steps == 'd'   ? drop_from(mover, site)
               : *steps == 'a' ? build_from(mover, site)
               : *steps == 'c' ? build_between(mover, site, first)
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

/* Drops a link of the site, and those that follow it through relays. Returns where that ends. */
static int32_t drop_key_path(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    int32_t end = drop_from(mover, site);
    while (end >= 0 && draft->degree[end] == 1 && !is_anchor(draft->catalog, end)) {
        int32_t further = drop_from(mover, end);
        if (further < 0)
            break;
        end = further;
    }
    return end;
}

/* Drops a few neighbouring paths, perhaps draws the design to an unused relay nearby, and joins the
 * pieces again, each to whatever is nearest. That is how a tree changes its junctions. */
static bool reroute(Mover *mover, int32_t site)
{
    Draft *draft = mover->draft;
    Random *random = mover->random;
    int32_t ends[MOST_RUINED_PATHS + 2] = {site}, count = 1;
    mover->by_paths = true;
    for (int paths = 1 + random_below(random, MOST_RUINED_PATHS); paths > 0; paths--) {
        int32_t end = drop_key_path(mover, ends[random_below(random, count)]);
        if (end >= 0)
            ends[count++] = end;
    }
    for (int32_t i = 0; i < count; i++)
        prune_from(draft, ends[i]);
    if (draft->pending_count == 0)
        return false;
    int32_t joins = 0;
    double noise = random_unit(random);
    const Arc *near = random_candidate(mover, ends[random_below(random, count)]);
    int32_t start = near && random_below(random, 2) ? near->node : -1;
    /* The ends may have been pruned away, but every piece touches a link that was dropped. */
    for (int32_t dropped = draft->pending_count, turn = random_below(random, 2 * dropped);;
         joins++) {
        for (int32_t tries = 2 * dropped; tries > 0 && start < 0; tries--, turn++) {
            const Candidate *link = &draft->catalog->links[draft->pending[turn / 2 % dropped].link];
            start = turn % 2 ? link->a : link->b;
            start = is_in_use(draft, start) ? start : -1;
        }
        if (start < 0 || find_piece(&mover->router, start))
            break;
        if (build_path(mover, find_way_out(&mover->router, noise * noise)) < 0 ||
            draft->pending_count == draft->pending_capacity)
            return false;
        start = random_below(random, 2) ? start : -1;
    }
    mover->fragility += 0.02 * ((joins > 1) - mover->fragility);
    return true;
}

static void finish(Mover *mover, bool complete)
{
    Draft *draft = mover->draft;
    if (!complete)
        undo_changes(draft);
    for (int32_t i = draft->pending_count - 1; i >= 0 && draft->atlas->has_relays; i--) {
        prune_from(draft, draft->catalog->links[draft->pending[i].link].a);
        prune_from(draft, draft->catalog->links[draft->pending[i].link].b);
    }
}

static void begin(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    bool sparse = 2 * degree_of(&draft->atlas->all, site) < draft->atlas->useful_sites;
    mover->by_paths =
        draft->atlas->has_relays &&
        random_chance(mover->random, sparse ? PATH_SHARE_IF_SPARSE : PATH_SHARE_IF_DENSE);
    mover->recent_level = draft->degree[site] ? draft->levels[draft->ties[site][0].link] : 0;
}

void propose_rewiring(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    if (!is_in_use(draft, site) && draft->count)
        site = random_site_in_use(mover);
    begin(mover, site);
    if (draft->atlas->has_relays && draft->count &&
        random_chance(mover->random,
                      MOST_REROUTE_SHARE * MAX(mover->fragility * mover->fragility, 0.03))) {
        finish(mover, reroute(mover, site));
        return;
    }
    if (draft->atlas->has_relays && !mover->by_paths && random_below(mover->random, 3) == 0) {
        bool removes = !is_anchor(draft->catalog, site) && random_below(mover->random, 3) == 0;
        finish(mover, removes ? walk(mover, "x", site) : shift_to_relay(mover, site));
        return;
    }
    size_t kind = 0, kinds = sizeof WALKS / sizeof *WALKS;
    for (int lot = random_below(mover->random, 100); kind + 1 < kinds && lot >= WALKS[kind].share;)
        lot -= WALKS[kind++].share;
    finish(mover, walk(mover, WALKS[kind].steps, site));
}

void propose_addition(Mover *mover, int32_t site)
{
    begin(mover, site);
    finish(mover, walk(mover, "a", site));
}

/* Sets the level of the links that follow one through relays, as far as the next junction. */
static void spread_level(Draft *draft, int32_t link, int32_t site, int level)
{
    while (draft->degree[site] == 2 && !is_anchor(draft->catalog, site)) {
        const Tie *ties = draft->ties[site];
        Tie next = ties[ties[0].link == link];
        if (draft->levels[next.link] == level || !is_useful(draft->atlas, next.link, level) ||
            !set_level(draft, next.link, level))
            return;
        link = next.link;
        site = next.node;
    }
}

void propose_levels(Mover *mover, int32_t link)
{
    Draft *draft = mover->draft;
    const Candidate *candidate = &draft->catalog->links[link];
    int level = random_level(mover, link);
    if (level == draft->levels[link])
        level = random_level(mover, link);
    /* What exists may never work, and going back to it is then the only way to drop the link. */
    if (level == draft->levels[link] && candidate->existing)
        level = candidate->existing;
    set_level(draft, link, level);
    if (draft->atlas->has_relays && random_below(mover->random, 4) == 0) {
        spread_level(draft, link, candidate->a, level);
        spread_level(draft, link, candidate->b, level);
    }
    while (random_below(mover->random, 5) < 2) {
        /* A neighbour can take over a link's duty, and any link can take over its share of risk. */
        int32_t site = random_below(mover->random, 2) ? candidate->a : candidate->b;
        int32_t other =
            random_below(mover->random, 2)
                ? draft->built[random_below(mover->random, draft->count)]
                : draft->ties[site][random_below(mover->random, draft->degree[site])].link;
        set_level(draft, other, random_level(mover, other));
    }
}
