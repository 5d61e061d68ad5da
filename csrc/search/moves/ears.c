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

/* From `place` to beyond the subtree of `top`. Returns the place at which it ends, or 0 where
 * nothing was built. */
static int32_t add_ear(Mover *mover, int32_t place, int32_t top, Tolls tolls, double most)
{
    const Draft *draft = mover->draft;
    const Outline *outline = &mover->outline;
    Router *router = &mover->router;
    begin_paths(router, ear_noise(mover), most);
    offer(router, outline->twigs[place].site, 0, -1);
    for (int32_t site; (site = next_nearest(router)) >= 0;) {
        int32_t at = outline->place_of[site], before = draft->pending_count;
        if (at >= 0 && !is_under(outline, at, top)) {
            build_path(mover, site);
            return draft->pending_count > before ? at : 0;
        }
        const Twig *own = at >= 0 && is_under(outline, place, at) ? &outline->twigs[at] : NULL;
        FOR_LINKS_AT(tie, draft, site) {
            bool pays = own && own->link == tie->link && own->hazard > 0;
            double toll = pays ? own->hazard * (tolls.flat + tolls.by_stake * own->stake) : 0;
            offer(router, tie->node, router->distance[site] + toll, tie->link);
        }
        step_from(router, site);
    }
    return 0;
}

/* Of these places, that of the site which is shortest of its allowance; 0 where none is short. */
static int32_t shortest_site(const Mover *mover, int32_t first, int32_t end)
{
    const Outline *outline = &mover->outline;
    int32_t shortest = 0;
    double most = 0;
    for (int32_t place = first; place < end; place++) {
        const Twig *twig = &outline->twigs[place];
        double excess = twig->exposure * (1 - 1e-9) - mover->allowance[twig->site];
        shortest = excess > most ? place : shortest;
        most = MAX(most, excess);
    }
    return shortest;
}

/* The allowance may be spent near the site, or on a stem near the roots, or a little on each. */
static int32_t mend_site(Mover *mover, int32_t place)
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
        int32_t place = shortest_site(mover, 1, mover->outline.count);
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

/* Of the subtree, the place whose way to the top adds most to the measure's hazard, with noise. */
static int32_t most_exposed(Mover *mover, int32_t top, double *losses)
{
    const Twig *twigs = mover->outline.twigs;
    int32_t chosen = top;
    double most = 0;
    for (int32_t place = top; place < twigs[top].end; place++) {
        const Twig *twig = &twigs[place];
        losses[place] = (place == top ? 0 : losses[twig->parent]) + twig->hazard * twig->stake;
        double noisy = losses[place] * random_unit(mover->random);
        chosen = noisy > most ? place : chosen;
        most = MAX(most, noisy);
    }
    return chosen;
}

Status add_ears_throughout(Workspace *space, Mover *mover, double budget)
{
    Draft *draft = mover->draft;
    const Outline *outline = &mover->outline;
    Mark mark = space->top;
    read_outline(&mover->outline);
    uint8_t *is_changed = TAKE_ZEROED(space, uint8_t, outline->count);
    double *losses = TAKE(space, double, outline->count);
    TRY(space->shortage);
    for (int32_t top = 1; top < outline->count; top++) {
        if (outline->twigs[top].top != top || is_changed[top])
            continue;
        int32_t place = shortest_site(mover, top, outline->twigs[top].end), end = 0;
        int32_t before = draft->pending_count;
        if (place) {
            end = mend_site(mover, place);
        } else if (mover->hazard_price > 0 && draft->cost < budget) {
            end = add_ear(mover, most_exposed(mover, top, losses), top,
                          (Tolls){0, mover->hazard_price}, budget - draft->cost);
            while (draft->cost > budget && draft->pending_count > before)
                undo_last_change(draft);
        }
        is_changed[outline->twigs[end].top] = true;
        TRY(spend(space, take_work(mover)));
    }
    release(space, mark);
    return STATUS_OK;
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
