#include "search/guides/refit.h"

#include "base/bits.h"

bool relevel_once(Guide *guide, Reading reading, Draft *draft, const Score *score, double hazard)
{
    const Catalog *catalog = draft->catalog;
    const double *slopes = guide->slopes(guide, reading).hazard;
    double hazard_price = price_of_hazard(score, hazard), most_gain = 0;
    Change best = {-1, 0, 0};
    for (int32_t i = 0; i < 2 * draft->pending_count && slopes && hazard_price > 0; i++) {
        const Candidate *changed = &catalog->links[draft->pending[i / 2].link];
        FOR_LINKS_AT(tie, draft, i % 2 ? changed->a : changed->b) {
            double down_price = hazard_price * slopes[tie->slot];
            double now = price_at(catalog, tie->link, draft->levels[tie->link]) +
                         down_price * draft->slots[tie->slot].down;
            for (int level = 1; level <= catalog->links[tie->link].top_level; level++) {
                double gain = now - price_at(catalog, tie->link, level) -
                              down_price * down_at(catalog, tie->link, level);
                if (gain > most_gain && level != draft->levels[tie->link] &&
                    is_allowed(catalog, tie->link, level)) {
                    most_gain = gain;
                    best = (Change){tie->link, 0, (uint8_t)level};
                }
            }
            guide->space->work += 6 * catalog->links[tie->link].top_level;
        }
    }
    return best.link >= 0 && set_level(draft, best.link, best.after);
}

typedef struct {
    Guide *guide;
    Reading reading;
    Draft *draft;
    int32_t asked; /* the pending changes that came from the caller */
} Refit;

/* Undoing such a change of level would only lead back to where the walk stands. */
static bool was_asked_for(const Refit *refit, int32_t link)
{
    for (int32_t i = 0; i < refit->asked && refit->reading == KEPT; i++)
        if (refit->draft->pending[i].link == link)
            return true;
    return false;
}

/* The upgrade that mends most for its price, and that rate; 0 where there is none. */
static double best_upgrade(const Refit *refit, double breach, Change *best)
{
    const Draft *draft = refit->draft;
    const Catalog *catalog = draft->catalog;
    const double *slopes = refit->guide->slopes(refit->guide, refit->reading).breach;
    double best_rate = 0;
    for (int32_t i = 0; i < draft->count && slopes; i++) {
        int32_t link = draft->built[i], slot = draft->slot_of[link];
        double down = draft->slots[slot].down;
        if (slopes[slot] * down < LEAST_MENDED_SHARE * breach || was_asked_for(refit, link))
            continue;
        double price = built_price(draft, i);
        for (int level = 1; level <= catalog->links[link].top_level; level++) {
            double mended = MIN(slopes[slot] * (down - down_at(catalog, link, level)), breach);
            double rate = mended / MAX(price_at(catalog, link, level) - price, DBL_MIN);
            if (rate > best_rate && is_useful(draft->atlas, link, level)) {
                best_rate = rate;
                *best = (Change){link, 0, (uint8_t)level};
            }
        }
        refit->guide->space->work += 12 * catalog->links[link].top_level;
    }
    return best_rate;
}

/* The dearest level that is cheaper than the link's own; 0 for none. */
static int next_cheaper(const Draft *draft, int32_t link)
{
    double own = price_at(draft->catalog, link, draft->levels[link]), most = -1;
    int found = 0;
    for (int level = 1; level <= draft->catalog->links[link].top_level; level++) {
        double price = price_at(draft->catalog, link, level);
        if (price < own && price > most && is_useful(draft->atlas, link, level)) {
            most = price;
            found = level;
        }
    }
    return found;
}

typedef struct {
    int32_t link;
    double saving;
} Downgrade;

/* Those that save most come first. */
typedef struct {
    Downgrade entries[MOST_DOWNGRADES + 1];
    int count;
} Downgrades;

static void list_downgrade(const Refit *refit, int32_t link, Downgrades *list)
{
    const Draft *draft = refit->draft;
    for (int i = 0; i < list->count; i++)
        if (list->entries[i].link == link)
            return;
    int level = next_cheaper(draft, link), at = list->count;
    if (!level || was_asked_for(refit, link))
        return;
    double saving =
        price_at(draft->catalog, link, draft->levels[link]) - price_at(draft->catalog, link, level);
    for (; at > 0 && list->entries[at - 1].saving < saving; at--)
        list->entries[at] = list->entries[at - 1];
    list->entries[at] = (Downgrade){link, saving};
    list->count += list->count < MOST_DOWNGRADES;
}

/* Along the chains that leave the ends of the pending changes. */
static void list_downgrades(const Refit *refit, Downgrades *list)
{
    const Draft *draft = refit->draft;
    for (int32_t i = 0; i < 2 * draft->pending_count; i++) {
        const Candidate *changed = &draft->catalog->links[draft->pending[i / 2].link];
        FOR_LINKS_AT(first, draft, i % 2 ? changed->a : changed->b) {
            Tie tie = *first;
            for (int steps = 0; steps < MOST_DOWNGRADES; steps++) {
                list_downgrade(refit, tie.link, list);
                refit->guide->space->work += 25;
                if (draft->degree[tie.node] != 2 || is_source(draft->catalog, tie.node))
                    break;
                tie = other_tie(draft, tie.node, tie.link);
            }
        }
    }
}

double refit_levels(Guide *guide, Reading reading, Draft *draft, const Score *score,
                    double most_cost, Verdict *modelled)
{
    Refit refit = {guide, reading, draft, draft->pending_count};
    double hope = REFIT_HOPE * score->price_scale;
    for (int round = 0; modelled->breach > 0; round++) {
        if (round == 0)
            guide->weigh(guide, reading, true);
        Change upgrade = {-1, 0, 0};
        double rate = best_upgrade(&refit, modelled->breach, &upgrade);
        double likely = rate > 0 ? draft->cost + modelled->breach / rate - hope : INFINITY;
        if (likely > most_cost)
            return likely;
        if (round == MOST_UPGRADES || !set_level(draft, upgrade.link, upgrade.after))
            return INFINITY;
        *modelled = guide->weigh(guide, reading, true);
    }
    if (draft->cost - hope > most_cost)
        return draft->cost - hope;
    Downgrades list;
    list.count = 0;
    list_downgrades(&refit, &list);
    for (const Downgrade *at = list.entries; at < list.entries + list.count; at++) {
        if (draft->cost - LIKELY_DOWNGRADES * at->saving > most_cost ||
            !set_level(draft, at->link, next_cheaper(draft, at->link)))
            break;
        Verdict after = guide->weigh(guide, reading, false);
        double harm = price_of_hazard(score, modelled->hazard) * (after.hazard - modelled->hazard);
        if (after.breach == 0 && harm < at->saving)
            *modelled = after;
        else
            undo_last_change(draft);
    }
    return draft->cost;
}
