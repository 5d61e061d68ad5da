#include "search/moves/mover.h"

Status open_mover(Workspace *space, Draft *draft, Random *random, Mover *mover)
{
    int32_t sites = draft->catalog->node_count;
    *mover = (Mover){.draft = draft, .random = random, .fragility = 1, .most_cost = INFINITY};
    mover->allowance = TAKE(space, double, sites);
    TRY(open_router(space, draft, random, &mover->router));
    TRY(open_outline(space, draft, &mover->outline));
    TRY(open_pieces(space, draft, &mover->pieces));
    for (int32_t site = 0; site < sites; site++)
        mover->allowance[site] = most_exposure(draft->atlas, site);
    return STATUS_OK;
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

void build_link(Mover *mover, int32_t link)
{
    if (!is_useful(mover->draft->atlas, link, mover->recent_level) ||
        (!mover->by_paths && random_below(mover->random, 4) == 0))
        mover->recent_level = random_level(mover, link);
    set_level(mover->draft, link, mover->recent_level);
}

int32_t build_path(Mover *mover, int32_t end)
{
    const int32_t *arrival = mover->router.arrival;
    for (int32_t site = end; site >= 0 && arrival[site] >= 0;) {
        if (!mover->draft->levels[arrival[site]])
            build_link(mover, arrival[site]);
        site = far_end(mover->draft->catalog, arrival[site], site);
    }
    return end;
}

const Arc *random_candidate(Mover *mover, int32_t site)
{
    const Atlas *atlas = mover->draft->atlas;
    const Adjacency *list = random_below(mover->random, 32) ? &atlas->near : &atlas->all;
    int32_t count = degree_of(list, site);
    double rank = random_unit(mover->random);
    if (list == &atlas->near && count > 6)
        rank *= random_unit(mover->random);
    return count ? &list->arcs[list->start[site] + (int32_t)(rank * count)] : NULL;
}

int32_t random_site_in_use(Mover *mover)
{
    const Draft *draft = mover->draft;
    const Candidate *link =
        &draft->catalog->links[draft->built[random_below(mover->random, draft->count)]];
    return random_below(mover->random, 2) ? link->a : link->b;
}
