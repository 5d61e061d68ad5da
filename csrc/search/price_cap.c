/* Where the prices have a wide gap, a greedy design is made from the options below it. If that
 * meets the floor, no optimal design holds an option that is dearer than all of it. */
#include "search/price_cap.h"

#include "base/bits.h"
#include "base/heap.h"
#include "search/improve.h"

#define OCTAVES 2048 /* the values of a double's exponent */

typedef struct {
    double least, most;
    int64_t count;
} Octave;

static Status count_prices(Workspace *space, const Catalog *catalog, Octave *octaves)
{
    for (int32_t link = 0; link < catalog->link_count; link++) {
        for (int level = 1; level <= catalog->links[link].top_level; level++) {
            double price = price_at(catalog, link, level);
            Octave *octave = &octaves[key_of_double(price) >> 52];
            octave->least = octave->count++ ? MIN(octave->least, price) : price;
            octave->most = MAX(octave->most, price);
        }
        TRY(spend(space, 5 * catalog->links[link].top_level));
    }
    return STATUS_OK;
}

/* Infinite where the greedy design misses the floor. */
static Status greedy_cost(Workspace *space, const Catalog *catalog, double most_price, double *cost)
{
    Mark mark = space->top;
    Atlas atlas;
    Child child = {.levels = TAKE(space, uint8_t, catalog->link_count),
                   .exact_limit = CAP_EXACT_LIMIT};
    TRY(space->shortage);
    for (int32_t link = 0; link < catalog->link_count; link++)
        child.levels[link] = catalog->links[link].existing;
    TRY(build_atlas(space, catalog, most_price, &atlas));
    TRY(make_child(space, &atlas, &child));
    release(space, mark);
    bool meets =
        spare_over(catalog->goal.floor, child.assessment.chance) >= 2 * child.assessment.error;
    *cost = child.done && meets && child.assessment.breach == 0 ? child.cost : INFINITY;
    return STATUS_OK;
}

static Status find_cap(Workspace *space, const Catalog *catalog, double *cap)
{
    Octave *octaves = TAKE_ZEROED(space, Octave, OCTAVES);
    TRY(space->shortage);
    TRY(count_prices(space, catalog, octaves));
    int64_t links_short = -1; /* of a tree on the terminals */
    for (int32_t node = 0; node < catalog->node_count; node++)
        links_short += must_reach(catalog, node);
    double below = 0;
    for (const Octave *octave = octaves; octave < octaves + OCTAVES && isinf(*cap); octave++) {
        if (!octave->count)
            continue;
        if (links_short <= 0 && below > 0 && octave->least > WIDE_GAP * below) {
            TRY(greedy_cost(space, catalog, below, cap));
            *cap = MAX(*cap, below);
        }
        below = octave->most;
        links_short -= octave->count;
    }
    return STATUS_OK;
}

Status build_useful_atlas(Workspace *space, const Catalog *catalog, Atlas *atlas)
{
    Mark mark = space->top;
    double cap = catalog->goal.budget;
    if (!has_budget(catalog))
        TRY(find_cap(space, catalog, &cap));
    release(space, mark);
    return build_atlas(space, catalog, cap, atlas);
}
