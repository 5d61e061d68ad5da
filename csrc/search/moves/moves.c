#include "search/moves/moves.h"

#include "base/bits.h"
#include "search/moves/ears.h"
#include "search/moves/reroute.h"
#include "search/moves/walks.h"

static void begin(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    mover->excess_ports = draft->excess_ports;
    bool sparse = 2 * degree_of(&draft->atlas->all, site) < draft->atlas->useful_sites;
    mover->by_paths =
        draft->atlas->has_relays &&
        random_chance(mover->random, sparse ? PATH_SHARE_IF_SPARSE : PATH_SHARE_IF_DENSE);
    mover->recent_level = draft->degree[site] ? draft->levels[draft->ties[site][0].link] : 0;
}

static void finish(Mover *mover, bool complete)
{
    Draft *draft = mover->draft;
    if (!complete)
        undo_changes(draft);
    if (draft->atlas->has_relays || draft->atlas->has_optional_sites)
        prune_changes(draft);
    if (mover->keeps_ports && draft->excess_ports > mover->excess_ports)
        undo_changes(draft);
}

static double share_of_reroutings(const Mover *mover)
{
    const Atlas *atlas = mover->draft->atlas;
    if (atlas->is_routed)
        return ROUTED_REROUTE_SHARE;
    double share = MOST_REROUTE_SHARE * MAX(mover->fragility * mover->fragility, 0.03);
    return atlas->has_relays || atlas->has_optional_sites ? share : 0;
}

void propose_rewiring(Mover *mover, int32_t site)
{
    const Draft *draft = mover->draft;
    const Atlas *atlas = draft->atlas;
    if (is_left_out(draft, site)) {
        begin(mover, site);
        finish(mover, take_in(mover, site, true));
        return;
    }
    if (!is_in_use(draft, site) && draft->count)
        site = random_site_in_use(mover);
    begin(mover, site);
    double share = draft->count ? share_of_reroutings(mover) : 0;
    if (share > 0 && random_chance(mover->random, share))
        finish(mover, reroute(mover, site));
    else if (atlas->has_relays && !mover->by_paths && random_below(mover->random, 3) == 0)
        finish(mover, move_relay(mover, site));
    else
        finish(mover, walk_at_random(mover, site));
}

void propose_addition(Mover *mover, int32_t site)
{
    begin(mover, site);
    if (is_left_out(mover->draft, site))
        finish(mover, take_in(mover, site, false));
    else if (mover->draft->atlas->is_routed && random_below(mover->random, 4))
        finish(mover, protect(mover, site));
    else
        finish(mover, walk(mover, "a", site));
}

/* Sets the level of the links that follow one through relays, as far as the next junction. */
static void spread_level(Draft *draft, int32_t link, int32_t site, int level)
{
    while (draft->degree[site] == 2 && !is_anchor(draft->catalog, site)) {
        Tie next = other_tie(draft, site, link);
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
    if (draft->atlas->has_relays &&
        random_below(mover->random, 4) < (draft->atlas->is_routed ? 3 : 1)) {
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
