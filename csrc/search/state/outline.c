#include "search/state/outline.h"

#include <string.h>

#include "base/bits.h"

Status open_outline(Workspace *space, const Draft *draft, Outline *outline)
{
    int32_t sites = draft->catalog->node_count;
    *outline = (Outline){draft, TAKE(space, Twig, sites + 1), 0, TAKE(space, int32_t, sites), 0};
    TRY(space->shortage);
    memset(outline->place_of, -1, sizeof(int32_t) * (size_t)sites);
    return STATUS_OK;
}

static inline int32_t enter(Outline *outline, int32_t site, int32_t link, int32_t parent,
                            double hazard)
{
    const Catalog *catalog = outline->draft->catalog;
    int32_t place = outline->place_of[site] = outline->count++;
    Twig *twig = &outline->twigs[place];
    twig->site = site;
    twig->link = link;
    twig->parent = parent;
    twig->low = is_source(catalog, site) ? 0 : place;
    twig->next_tie = 0;
    twig->hazard = hazard;
    twig->stake = catalog->goal.by_mean ? catalog->goal.weights[site] : must_reach(catalog, site);
    return place;
}

static void descend_from(Outline *outline, int32_t root)
{
    const Draft *draft = outline->draft;
    bool adds_stakes = draft->catalog->goal.by_mean;
    for (int32_t place = enter(outline, root, -1, 0, 0); place;) {
        Twig *twig = &outline->twigs[place];
        if (twig->next_tie < draft->degree[twig->site]) {
            Tie tie = draft->ties[twig->site][twig->next_tie++];
            int32_t other = outline->place_of[tie.node];
            if (other < 0)
                place = enter(outline, tie.node, tie.link, place, draft->slots[tie.slot].down);
            else if (tie.link != twig->link)
                twig->low = MIN(twig->low, other);
            continue;
        }
        Twig *parent = &outline->twigs[twig->parent];
        twig->end = outline->count;
        twig->is_bridge = twig->low == place && twig->link >= 0;
        if (!twig->is_bridge || draft->atlas->is_bridge[twig->link])
            twig->hazard = 0;
        parent->low = MIN(parent->low, twig->low);
        parent->stake = adds_stakes ? parent->stake + twig->stake : MAX(parent->stake, twig->stake);
        place = twig->parent;
    }
}

void read_outline(Outline *outline)
{
    const Atlas *atlas = outline->draft->atlas;
    Twig *twigs = outline->twigs;
    for (int32_t place = 1; place < outline->count; place++)
        outline->place_of[twigs[place].site] = -1;
    outline->count = 1;
    twigs[0] = (Twig){.site = -1, .link = -1};
    for (int32_t i = 0; i < atlas->root_count; i++)
        if (outline->place_of[atlas->roots[i]] < 0)
            descend_from(outline, atlas->roots[i]);
    twigs[0].end = outline->count;
    for (int32_t place = 1; place < outline->count; place++) {
        Twig *twig = &twigs[place];
        const Twig *parent = &twigs[twig->parent];
        twig->exposure = parent->exposure + twig->hazard;
        twig->top = parent->top || twig->hazard == 0 ? parent->top : place;
    }
    outline->work += 18 * outline->count;
}
