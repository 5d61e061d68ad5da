#include "search/moves/reroute.h"

#include "base/bits.h"
#include "search/moves/ears.h"

#define MOST_ENDS (4 * MOST_RUINED_PATHS + 8)

/* The sites at which a move has left loose ends. */
typedef struct {
    Mover *mover;
    int32_t ends[MOST_ENDS], end_count;
    int32_t first_shunned, last_shunned; /* among the pending changes */
    bool abandons;                       /* a piece that may be left out is not even tried */
} Ruin;

static void add_end(Ruin *ruin, int32_t site)
{
    if (ruin->end_count < MOST_ENDS)
        ruin->ends[ruin->end_count++] = site;
}

static int32_t random_end(Ruin *ruin)
{
    return ruin->ends[random_below(ruin->mover->random, ruin->end_count)];
}

/* Where a path that is being dropped at this site ends: it goes on through bare relays. */
static int32_t drop_onwards(Draft *draft, int32_t site)
{
    while (draft->degree[site] == 1 && !is_anchor(draft->catalog, site)) {
        Tie only = draft->ties[site][0];
        if (draft->catalog->links[only.link].existing || !set_level(draft, only.link, 0))
            break;
        site = only.node;
    }
    return site;
}

static bool drop_key_path(Ruin *ruin, int32_t link)
{
    Draft *draft = ruin->mover->draft;
    const Candidate *candidate = &draft->catalog->links[link];
    int level = draft->levels[link];
    if (candidate->existing || !level || !set_level(draft, link, 0))
        return false;
    ruin->mover->recent_level = level;
    int32_t first = ruin->end_count;
    add_end(ruin, candidate->a);
    add_end(ruin, candidate->b);
    for (int32_t i = first; i < ruin->end_count; i++) {
        int32_t from = ruin->ends[i], to = drop_onwards(draft, from);
        for (int32_t j = 0; j < ruin->end_count && to != from; j++)
            ruin->ends[j] = ruin->ends[j] == from ? to : ruin->ends[j];
    }
    return true;
}

static bool drop_path_at(Ruin *ruin, int32_t site)
{
    const Draft *draft = ruin->mover->draft;
    return draft->degree[site] &&
           drop_key_path(
               ruin,
               draft->ties[site][random_below(ruin->mover->random, draft->degree[site])].link);
}

/* Some key paths further on, without turning back. */
static int32_t stroll(Mover *mover, int32_t site, int paths)
{
    const Draft *draft = mover->draft;
    for (int32_t link = -1; paths > 0 && draft->degree[site]; paths -= is_key(draft, site)) {
        int32_t at = random_below(mover->random, draft->degree[site]);
        at = draft->ties[site][at].link == link ? (at + 1) % draft->degree[site] : at;
        link = draft->ties[site][at].link;
        site = draft->ties[site][at].node;
        /* A ring of relays has no key site. */
        paths -= random_below(mover->random, 1024) == 0;
        mover->router.work += 10;
    }
    return site;
}

/* Left alone, the joins would mostly build again what was dropped. */
static void shun_changes(Ruin *ruin, int32_t first)
{
    Mover *mover = ruin->mover;
    ruin->first_shunned = first;
    ruin->last_shunned = mover->draft->pending_count;
    mover->router.shunning = 1 + USUAL_SHUNNING * random_exponential(mover->random);
    for (int32_t i = first; i < ruin->last_shunned; i++)
        mover->router.is_shunned[mover->draft->pending[i].link] = true;
}

static void stop_shunning(const Ruin *ruin)
{
    for (int32_t i = ruin->first_shunned; i < ruin->last_shunned; i++)
        ruin->mover->router.is_shunned[ruin->mover->draft->pending[i].link] = false;
}

static void drop_nearby_paths(Ruin *ruin, int paths)
{
    Mover *mover = ruin->mover;
    bool spreads = random_chance(mover->random, SPREAD_CHANCE);
    for (; paths > 0 && ruin->end_count; paths--) {
        int steps = spreads ? (int)(USUAL_STROLL * random_exponential(mover->random)) : 0;
        drop_path_at(ruin, stroll(mover, random_end(ruin), steps));
    }
}

/* The outline's way between two places: of its key paths, a link of the dearest by noisy prices, or
 * -1. `price` gets that path's. */
static int32_t dearest_between(Mover *mover, int32_t a, int32_t b, double noise, double *price)
{
    const Draft *draft = mover->draft;
    const Twig *twigs = mover->outline.twigs;
    int32_t dearest = -1, places[2] = {a, b};
    double most = 0, sums[2] = {0, 0};
    while (places[0] != places[1]) {
        int side = places[1] > places[0];
        const Twig *twig = &twigs[places[side]];
        places[side] = twig->parent;
        mover->router.work += 12;
        if (twig->link < 0 || draft->catalog->links[twig->link].existing) {
            sums[side] = 0;
            continue;
        }
        sums[side] += price_at(draft->catalog, twig->link, draft->levels[twig->link]);
        if (twig->parent != a && twig->parent != b && !is_key(draft, twigs[twig->parent].site) &&
            places[0] != places[1])
            continue;
        double noisy = sums[side] * (1 + noise * random_unit(mover->random));
        if (noisy > most) {
            most = noisy;
            dearest = twig->link;
            *price = sums[side];
        }
        sums[side] = 0;
    }
    return dearest;
}

/* Builds a path to some site nearby, and drops a dear one of the cycle that it closes. */
static bool exchange_path(Ruin *ruin, int32_t site)
{
    Mover *mover = ruin->mover;
    const int32_t *place_of = mover->outline.place_of;
    int32_t end = find_path(&mover->router, site, -1, INFINITY);
    read_outline(&mover->outline);
    if (end < 0 || place_of[site] < 0 || place_of[end] < 0)
        return false;
    double price, noise = EXCHANGE_NOISE * random_exponential(mover->random);
    int32_t dearest = dearest_between(mover, place_of[site], place_of[end], noise, &price);
    build_path(mover, end);
    return dearest >= 0 && drop_key_path(ruin, dearest);
}

/* The link between two good hubs is seldom among the cheapest of either. So all of a relay's
 * candidates are looked at, where few of them are likely to lead to the design. */
static const Adjacency *ways_into_design(Mover *mover, int32_t relay)
{
    const Atlas *atlas = mover->draft->atlas;
    int64_t degree = degree_of(&atlas->all, relay);
    if (degree * mover->draft->count > MOST_WAYS_IN * (int64_t)atlas->useful_sites)
        return &atlas->near;
    mover->router.work += 2 * degree;
    return &atlas->all;
}

/* Joins an unused relay to the design, by each of its links that can replace a dearer path. It
 * may take some that are a little dearer too, which pays where another relay is left idle. */
static void insert_relay(Ruin *ruin, int32_t relay)
{
    Mover *mover = ruin->mover;
    const Draft *draft = mover->draft;
    const int32_t *place_of = mover->outline.place_of;
    const Adjacency *ways = ways_into_design(mover, relay);
    double greed = 1 + USUAL_GREED * random_exponential(mover->random);
    read_outline(&mover->outline);
    FOR_ARCS(arc, ways, relay) {
        if (place_of[arc->node] < 0 || draft->levels[arc->link])
            continue;
        double price = 0;
        int32_t dearest = place_of[relay] < 0 ? -1
                                              : dearest_between(mover, place_of[relay],
                                                                place_of[arc->node], 0, &price);
        if (place_of[relay] >= 0 && greed * price < draft->atlas->least_price[arc->link])
            continue;
        build_link(mover, arc->link);
        if (dearest >= 0)
            drop_key_path(ruin, dearest);
        read_outline(&mover->outline);
    }
}

/* The nearest site of the design outside the group, or -1. */
static int32_t find_way_out(Mover *mover, int32_t group, double noise, double most)
{
    Router *router = &mover->router;
    begin_paths(router, noise, most);
    FOR_MEMBERS(member, &mover->pieces, group)
        set_distance(router, *member, 0, -1);
    FOR_MEMBERS(member, &mover->pieces, group)
        step_from(router, *member);
    for (int32_t site; (site = next_nearest(router)) >= 0;) {
        if (is_in_use(mover->draft, site) || mover->pieces.piece_of[site] >= 0)
            return site;
        step_from(router, site);
    }
    return -1;
}

static void drop_group(Mover *mover, int32_t group)
{
    Draft *draft = mover->draft;
    FOR_MEMBERS(member, &mover->pieces, group) {
        for (int32_t at = draft->degree[*member] - 1; at >= 0; at--)
            if (!draft->catalog->links[draft->ties[*member][at].link].existing)
                set_level(draft, draft->ties[*member][at].link, 0);
        mover->pieces.piece_of[*member] = -1;
    }
    /* What existing links hold together may be found again, as a new piece. */
    for (Piece *piece = mover->pieces.list; piece < mover->pieces.list + mover->pieces.count;
         piece++)
        piece->group = piece->group == group ? -1 : piece->group;
}

/* Any but one, which the others come to: that of the roots where some may be left out, and else the
 * largest, from which a search would be slow. -1 where no other is left. */
static int32_t random_group(Mover *mover)
{
    const Pieces *pieces = &mover->pieces;
    int32_t still = 0, chosen = -1, seen = 0;
    for (int32_t at = 1; at < pieces->count && !mover->draft->atlas->has_optional_sites; at++)
        if (pieces->list[at].group == at && pieces->list[at].is_needed &&
            pieces->list[at].size > pieces->list[still].size)
            still = at;
    for (int32_t at = 0; at < pieces->count; at++)
        if (pieces->list[at].group == at && at != still && random_below(mover->random, ++seen) == 0)
            chosen = at;
    return chosen;
}

/* The sites at the loose ends are still to be pruned, so some pieces may be mere relays. */
static bool join_pieces(Ruin *ruin)
{
    Mover *mover = ruin->mover;
    const Draft *draft = mover->draft;
    Pieces *pieces = &mover->pieces;
    begin_pieces(pieces);
    for (int32_t i = 0; i < ruin->end_count; i++)
        if (draft->degree[ruin->ends[i]] || is_anchor(draft->catalog, ruin->ends[i]))
            group_of(pieces, ruin->ends[i]);
    mover->fragility += 0.02 * ((pieces->count > 2) - mover->fragility);
    double noise = random_unit(mover->random);
    for (int32_t group; (group = random_group(mover)) >= 0;) {
        const Piece *piece = &pieces->list[group];
        double most = NOISY_HOPE * money_left(mover);
        bool is_tried = piece->is_needed || (piece->weight > 0 && !ruin->abandons);
        int32_t end = is_tried ? find_way_out(mover, group, MOST_NOISE * noise * noise, most) : -1;
        if (end < 0 && piece->is_needed)
            return false;
        if (end < 0) {
            drop_group(mover, group);
            continue;
        }
        build_path(mover, end);
        if (draft->pending_count == draft->pending_capacity || !has_room_for_pieces(pieces))
            return false;
        for (int32_t site = end; mover->router.arrival[site] >= 0;) {
            group = merge_groups(pieces, group, group_of(pieces, site));
            site = far_end(draft->catalog, mover->router.arrival[site], site);
        }
    }
    return true;
}

static bool repair(Ruin *ruin)
{
    Mover *mover = ruin->mover;
    const Draft *draft = mover->draft;
    if (!join_pieces(ruin))
        return false;
    for (int32_t i = ruin->end_count - 1; i > 0; i--) {
        int32_t other = random_below(mover->random, i + 1);
        SWAP(int32_t, ruin->ends[i], ruin->ends[other]);
    }
    add_worthy_ears(mover, ruin->ends, MIN(ruin->end_count, MOST_WORTHY_EARS));
    /* A better level may do for a site what an ear would. */
    bool leaves_it = draft->atlas->has_choice_of_level && random_below(mover->random, 3) == 0;
    return leaves_it || mend_exposures(mover, MOST_EARS);
}

static bool ruin_and_repair(Ruin *ruin, int32_t site)
{
    Mover *mover = ruin->mover;
    Random *random = mover->random;
    int more_paths = MIN((int)(USUAL_RUINED_PATHS * random_exponential(random)), MOST_RUINED_PATHS);
    if (random_chance(random, EXCHANGE_SHARE)) {
        if (!exchange_path(ruin, site))
            return false;
        more_paths = random_below(random, 3) ? 0 : more_paths;
    } else if (!drop_path_at(ruin, site)) {
        return false;
    }
    if (random_chance(random, SHUNNING_CHANCE))
        shun_changes(ruin, 0);
    drop_nearby_paths(ruin, more_paths);
    return repair(ruin);
}

bool reroute(Mover *mover, int32_t site)
{
    const Atlas *atlas = mover->draft->atlas;
    Ruin ruin = {.mover = mover};
    mover->by_paths = true;
    if (mover->hazard_price > 0 && random_chance(mover->random, LONE_EAR_SHARE)) {
        add_worthy_ears(mover, &site, 1);
        return true;
    }
    ruin.abandons = atlas->has_optional_sites && random_chance(mover->random, ABANDON_CHANCE);
    bool inserts =
        !atlas->is_routed && atlas->has_relays && random_chance(mover->random, INSERTION_SHARE);
    bool is_whole = (inserts && random_chance(mover->random, BARE_INSERTION_SHARE)) ||
                    ruin_and_repair(&ruin, site);
    stop_shunning(&ruin);
    for (; inserts && is_whole && mover->draft->count; site = random_site_in_use(mover)) {
        const Arc *near = random_candidate(mover, site);
        if (near && !is_in_use(mover->draft, near->node))
            insert_relay(&ruin, near->node);
        if (!random_chance(mover->random, NEXT_INSERTION_CHANCE) || !mover->draft->count)
            break;
    }
    return is_whole;
}

/* Another customer that is left out, or -1. */
static int32_t nearest_left_out(Ruin *ruin, int32_t from)
{
    Router *router = &ruin->mover->router;
    begin_paths(router, MOST_NOISE, money_left(ruin->mover));
    offer(router, from, 0, -1);
    for (int32_t site; (site = next_nearest(router)) >= 0;) {
        bool is_new = is_left_out(router->draft, site);
        for (int32_t i = 0; i < ruin->end_count; i++)
            is_new &= ruin->ends[i] != site;
        if (is_new)
            return site;
        if (!is_in_use(router->draft, site))
            step_from(router, site);
    }
    return -1;
}

bool take_in(Mover *mover, int32_t site, bool may_trade)
{
    Random *random = mover->random;
    Ruin ruin = {.mover = mover, .abandons = true};
    mover->by_paths = true;
    if (may_trade && mover->draft->count && random_below(random, 2)) {
        for (int paths = 1 + random_below(random, 2); paths > 0 && mover->draft->count; paths--)
            drop_path_at(&ruin, random_site_in_use(mover));
        if (!join_pieces(&ruin))
            return false;
    }
    ruin = (Ruin){.mover = mover, .ends = {site}, .end_count = 1};
    while (random_below(random, 3) == 0 && (site = nearest_left_out(&ruin, site)) >= 0 &&
           ruin.end_count < MOST_RUINED_PATHS)
        add_end(&ruin, site);
    return repair(&ruin);
}
