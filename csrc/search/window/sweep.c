#include "search/window/sweep.h"

#include "base/bits.h"
#include "base/elementary.h"
#include "search/anneal.h"
#include "search/moves/crossover.h"
#include "search/window/window.h"

bool needs_windows(const Walker *walker)
{
    const Draft *draft = &walker->draft;
    bool is_large = draft->atlas->is_routed ? draft->count > LEAST_WINDOWED_LINKS
                                            : draft->catalog->node_count > LEAST_WINDOWED_SITES;
    return is_large && is_guided(walker->judge) && walker->score.now.hazard < DISCONNECTED;
}

/* One that misses its floor, or -1. */
static int32_t random_short_site(Walker *walker)
{
    const Draft *draft = &walker->draft;
    const double *most = draft->atlas->most_site_hazard;
    int32_t chosen = -1;
    if (walker->score.now.breach == 0 || !most ||
        !estimate_promises(walker->judge, &walker->estimates))
        return -1;
    for (int32_t site = 0, seen = 0; site < draft->catalog->node_count; site++)
        if (draft->degree[site] && must_reach(draft->catalog, site) &&
            walker->estimates.site_hazards[site] > most[site] &&
            random_below(&walker->random, ++seen) == 0)
            chosen = site;
    return chosen;
}

/* The whole's judge has the last word. */
static Status take_over(Walker *whole, const Window *window)
{
    Snapshot differences = {TAKE(whole->space, Change, window->count), 0};
    TRY(whole->space->shortage);
    for (int32_t link = 0; link < window->count; link++) {
        Change change = {window->candidates[link], 0, window->walker.draft.levels[link]};
        if (change.after != (change.before = whole->draft.levels[change.link]))
            differences.links[differences.count++] = change;
    }
    whole->trials += window->walker.trials;
    return differences.count ? try_all_or_parts(whole, &differences) : STATUS_OK;
}

/* Opening a window takes time by the size of the whole, so those of a very large design are larger,
 * for the same work. */
static double growth(const Walker *whole)
{
    return sqrt(MAX(1, whole->draft.count / (double)MOST_WHOLE_LINKS));
}

static Status anneal_window(Walker *whole, const uint8_t *mates, int32_t mate_count,
                            int64_t most_work, Window *window)
{
    Walker *walker = &window->walker;
    uint8_t *mate = TAKE(whole->space, uint8_t, window->catalog.link_count);
    TRY(whole->space->shortage);
    draw_breach_weight(walker);
    for (int32_t i = 0; i < mate_count; i++) {
        levels_within(window, mates + (size_t)i * (size_t)whole->draft.catalog->link_count, mate);
        TRY(cross_with(walker, mate));
    }
    int64_t work = (int64_t)(window->built / growth(whole) * WINDOW_WORK);
    TRY(anneal(walker, (Annealing){random_first_heat(walker), last_heat(walker),
                                   MIN(work, most_work), INT32_MAX}));
    TRY(return_to_best(walker));
    return take_over(whole, window);
}

Status anneal_windows(Walker *walker, const uint8_t *mates, int32_t mate_count, int64_t work,
                      bool only_mends)
{
    Workspace *space = walker->space;
    Mark mark = space->top;
    int32_t *numbers;
    Window *window = TAKE(space, Window, 1);
    TRY(take_site_numbers(space, walker->draft.catalog, &numbers));
    double looseness =
        only_mends ? 1 : log_uniform(&walker->random, LEAST_LOOSENESS, MOST_LOOSENESS);
    for (int64_t end = space->work + work; space->work < end && walker->draft.count;) {
        Mark inner = space->top;
        int64_t began = space->work;
        double left = (double)(end - began) / (double)work;
        walker->score.stiffness = MOST_STIFFNESS * portable_pow(looseness, left);
        int32_t centre = random_short_site(walker);
        if (only_mends && walker->score.now.breach == 0)
            break;
        if (centre < 0)
            centre = random_site_in_use(&walker->mover);
        double size =
            growth(walker) * log_uniform(&walker->random, LEAST_WINDOW_LINKS, MOST_WINDOW_LINKS);
        /* A window crosses the promises by itself, and hands back no breach. */
        walker->score.breach_weight = 1e9 * walker->score.price_scale;
        TRY(open_window(walker, numbers, centre, only_mends ? LEAST_WINDOW_LINKS : (int32_t)size,
                        window));
        if (window->count)
            TRY(anneal_window(walker, mates, mate_count, work, window));
        int64_t steps = MIN(1 + STAGES * (space->work - began) / work, MOST_WINDOW_STEPS);
        for (; steps > 0; steps--)
            adapt_weights(&walker->score);
        release(space, inner);
        TRY(spend(space, 1000));
    }
    release(space, mark);
    draw_breach_weight(walker);
    return STATUS_OK;
}
