#include "search/moves/chains.h"

#include "base/bits.h"
#include "base/elementary.h"
#include "search/moves/tour.h"

/* For a pair that is no candidate, over the price of all links of the chain. */
#define NO_LINK_FACTOR 4

/* The sites in order, and the links between them: as many, if the chain closes on itself. */
typedef struct {
    int32_t *sites, *links;
    int32_t site_count, link_count;
    int level;
} Chain;

static Status improve_chain(Walker *walker, Chain *chain, int64_t work)
{
    Draft *draft = &walker->draft;
    int32_t count = chain->site_count;
    Tour tour = {.count = count, .is_open = chain->link_count < count};
    tour.order = TAKE(walker->space, int32_t, count);
    float *prices = TAKE(walker->space, float, (size_t)count * (size_t)count);
    TRY(walker->space->shortage);
    float no_link = NO_LINK_FACTOR * (float)count;
    for (int32_t i = 0; i < count; i++) {
        tour.order[i] = i;
        for (int32_t j = 0; j <= i; j++) {
            int32_t link = link_between(draft->atlas, chain->sites[i], chain->sites[j]);
            bool is_open = link >= 0 && is_useful(draft->atlas, link, chain->level) &&
                           !draft->catalog->links[link].existing;
            double price =
                is_open ? price_at(draft->catalog, link, chain->level) / draft->atlas->typical_price
                        : no_link;
            prices[i * count + j] = prices[j * count + i] = (float)MIN(price, no_link);
        }
        TRY(spend(walker->space, 12 * i));
    }
    tour.prices = prices;
    TRY(shorten_tour(walker->space, &tour, &walker->random, work));
    for (int32_t i = 0; i < chain->link_count; i++)
        if (chain->links[i] >= 0)
            set_level(draft, chain->links[i], 0);
    for (int32_t i = 0; i < chain->link_count; i++) {
        int32_t a = tour.order[i], b = tour.order[(i + 1) % count];
        if (prices[a * count + b] >= no_link) {
            undo_changes(draft);
            break;
        }
        set_level(draft, link_between(draft->atlas, chain->sites[a], chain->sites[b]),
                  chain->level);
    }
    return STATUS_OK;
}

static Status take_chain(Walker *walker, Chain *chain)
{
    chain->sites = TAKE(walker->space, int32_t, walker->draft.catalog->node_count + 1);
    chain->links = TAKE(walker->space, int32_t, walker->draft.catalog->node_count + 1);
    return walker->space->shortage;
}

/* The cheapest level at which a ring of such links meets the floor; 0 if none, or a tree would. */
static int ring_level(const Walker *walker)
{
    const Atlas *atlas = walker->draft.atlas;
    const Catalog *catalog = atlas->catalog;
    int32_t link = atlas->near.arcs[0].link, sites = catalog->node_count;
    int chosen = 0;
    for (int level = 1; level <= catalog->links[link].top_level; level++) {
        double up = reliability_at(catalog, link, level), most = enough_hazard(&walker->score);
        if (!is_useful(atlas, link, level) ||
            -(sites - 1) * portable_log(up) - portable_log(up + sites * (1 - up)) > most)
            continue;
        if (-(sites - 1) * portable_log(up) <= most && !minds_sites(catalog))
            return 0;
        if (!chosen || price_at(catalog, link, level) < price_at(catalog, link, chosen))
            chosen = level;
    }
    return chosen;
}

Status build_ring(Walker *walker)
{
    const Atlas *atlas = walker->draft.atlas;
    int32_t sites = atlas->catalog->node_count;
    if (walker->draft.count || sites < LEAST_CHAIN || sites > MOST_CHAIN ||
        atlas->terminals < sites || !atlas->near.start[sites])
        return STATUS_OK;
    Mark mark = walker->space->top;
    Chain chain = {.site_count = sites, .link_count = sites, .level = ring_level(walker)};
    if (!chain.level)
        return STATUS_OK;
    TRY(take_chain(walker, &chain));
    /* From a random site, always on to the nearest that is left. */
    for (int32_t i = 0, first = random_below(&walker->random, sites); i < sites; i++) {
        chain.sites[i] = (first + i) % sites;
        chain.links[i] = -1;
    }
    for (int32_t i = 1; i < sites; i++) {
        double least = INFINITY;
        for (int32_t j = i; j < sites; j++) {
            int32_t link = link_between(atlas, chain.sites[i - 1], chain.sites[j]);
            if (link >= 0 && atlas->least_price[link] < least) {
                least = atlas->least_price[link];
                SWAP(int32_t, chain.sites[i], chain.sites[j]);
            }
        }
    }
    TRY(improve_chain(walker, &chain, 0));
    keep_changes(&walker->draft);
    release(walker->space, mark);
    return STATUS_OK;
}

static bool goes_through(const Draft *draft, int32_t site, int level)
{
    if (draft->degree[site] != 2 || is_source(draft->catalog, site))
        return false;
    FOR_LINKS_AT(tie, draft, site)
        if (draft->levels[tie->link] != level || draft->catalog->links[tie->link].existing)
            return false;
    return true;
}

/* The chain that a site lies within. */
static void trace_chain(const Draft *draft, int32_t inner, Chain *chain)
{
    int32_t site = inner;
    Tie tie = draft->ties[inner][0];
    while (tie.node != inner && goes_through(draft, tie.node, chain->level)) {
        site = tie.node;
        tie = other_tie(draft, site, tie.link);
    }
    int32_t start = tie.node;
    chain->site_count = chain->link_count = 0;
    chain->sites[chain->site_count++] = start;
    for (tie.node = site;; tie = other_tie(draft, site, tie.link)) {
        chain->links[chain->link_count++] = tie.link;
        if ((site = tie.node) == start)
            return;
        chain->sites[chain->site_count++] = site;
        if (!goes_through(draft, site, chain->level))
            return;
    }
}

Status reorder_chains(Walker *walker, int64_t *work)
{
    Draft *draft = &walker->draft;
    Mark mark = walker->space->top;
    Chain chain;
    uint8_t *is_traced = TAKE_ZEROED(walker->space, uint8_t, draft->catalog->node_count);
    TRY(take_chain(walker, &chain));
    double per_link = CHAIN_SHARE * (double)*work / MAX(draft->count, 1);
    for (int32_t site = 0; site < draft->catalog->node_count && !draft->atlas->has_relays; site++) {
        chain.level = draft->degree[site] ? draft->levels[draft->ties[site][0].link] : 0;
        if (is_traced[site] || !goes_through(draft, site, chain.level))
            continue;
        trace_chain(draft, site, &chain);
        for (int32_t i = 0; i < chain.site_count; i++)
            is_traced[chain.sites[i]] = true;
        if (chain.site_count < LEAST_CHAIN || chain.site_count > MOST_CHAIN)
            continue;
        /* The work to settle a chain grows with the square of its length. */
        Mark inner = walker->space->top;
        double share = MIN(per_link, 300.0 * chain.site_count) * chain.link_count;
        TRY(improve_chain(walker, &chain, (int64_t)share));
        release(walker->space, inner);
        TRY(try_changes(walker, 0));
        *work -= (int64_t)share;
    }
    release(walker->space, mark);
    return STATUS_OK;
}
