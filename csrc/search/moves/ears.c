#include "search/moves/ears.h"

#include "base/bits.h"

/* A bridge's toll is its hazard times `flat`, plus `by_stake` times its stake. */
typedef struct {
    double flat, by_stake;
} Tolls;

static double ear_noise(Mover *mover)
{
    double draw = random_unit(mover->random);
    return MOST_NOISE * draw * draw;
}

/* From `place` to beyond the subtree of `top`. Returns whether anything was built. */
static bool add_ear(Mover *mover, int32_t place, int32_t top, Tolls tolls, double most)
{
    const Draft *draft = mover->draft;
    const Outline *outline = &mover->outline;
    Router *router = &mover->router;
    begin_paths(router, ear_noise(mover), most);
    offer(router, outline->twigs[place].site, 0, -1);
    for (int32_t site; (site = next_nearest(router)) >= 0;) {
        int32_t at = outline->place_of[site], before = draft->pending_count;
        if (at >= 0 && !is_under(outline, at, top))
            return build_path(mover, site) >= 0 && draft->pending_count > before;
        const Twig *own = at >= 0 && is_under(outline, place, at) ? &outline->twigs[at] : NULL;
        FOR_LINKS_AT(tie, draft, site) {
            bool pays = own && own->link == tie->link && own->hazard > 0;
            double toll = pays ? own->hazard * (tolls.flat + tolls.by_stake * own->stake) : 0;
            offer(router, tie->node, router->distance[site] + toll, tie->link);
        }
        step_from(router, site);
    }
    return false;
}

/* The place of the site that is shortest of its allowance; 0 where none is short. */
static int32_t shortest_site(const Mover *mover)
{
    const Outline *outline = &mover->outline;
    int32_t shortest = 0;
    double most = 0;
    for (int32_t place = 1; place < outline->count; place++) {
        const Twig *twig = &outline->twigs[place];
        double excess = twig->exposure * (1 - 1e-9) - mover->allowance[twig->site];
        shortest = excess > most ? place : shortest;
        most = MAX(most, excess);
    }
    return shortest;
}

/* The allowance may be spent near the site, or on a stem near the roots, or a little on each. */
static bool mend_site(Mover *mover, int32_t place)
{
    const Twig *twigs = mover->outline.twigs;
    double allowance = mover->allowance[twigs[place].site], on_stem = 0, on_spur = allowance;
    if (random_chance(mover->random, STEM_CHANCE))
        on_spur -= on_stem = allowance * random_unit(mover->random);
    if (random_chance(mover->random, SHORT_SPUR_CHANCE))
        on_spur *= random_unit(mover->random);
    int32_t start = place, top = place;
    while (twigs[place].exposure - twigs[twigs[start].parent].exposure <= on_spur &&
           twigs[twigs[start].parent].exposure > on_stem)
        start = twigs[start].parent;
    for (int32_t at = start; twigs[at].exposure > on_stem; at = twigs[at].parent)
        top = twigs[at].hazard > 0 ? at : top;
    return add_ear(mover, start, top, (Tolls){INFINITY, 0}, NOISY_HOPE * money_left(mover));
}

bool mend_exposures(Mover *mover, int32_t most_ears)
{
    const Goal *goal = &mover->draft->catalog->goal;
    for (int32_t ears = 0; ears < most_ears && (goal->site_floors || goal->no_single_failure);
         ears++) {
        read_outline(&mover->outline);
        int32_t place = shortest_site(mover);
        if (!place)
            return true;
        if (!mend_site(mover, place))
            return isinf(mover->most_cost);
    }
    return true;
}

void add_worthy_ears(Mover *mover, const int32_t *sites, int32_t count)
{
    const Outline *outline = &mover->outline;
    bool is_read = false;
    for (int32_t i = 0; i < count && mover->hazard_price > 0; i++) {
        if (!is_read)
            read_outline(&mover->outline);
        int32_t place = outline->place_of[sites[i]];
        Tolls tolls = {0, mover->hazard_price * (1 + EAR_HOPE * random_exponential(mover->random))};
        is_read = place < 0 || !outline->twigs[place].top ||
                  !add_ear(mover, place, outline->twigs[place].top, tolls, money_left(mover));
    }
}

bool protect(Mover *mover, int32_t site)
{
    const Outline *outline = &mover->outline;
    read_outline(&mover->outline);
    int32_t place = outline->place_of[site];
    mover->by_paths = true;
    return place >= 0 && outline->twigs[place].top &&
           add_ear(mover, place, outline->twigs[place].top, (Tolls){INFINITY, 0}, INFINITY);
}
