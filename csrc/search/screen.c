#include "search/screen.h"

#include "base/bits.h"
#include "search/score.h"

/* A new link seldom removes more than this share of what it could at most. */
#define LIKELY_GAIN 0.6

/* What the chance that a site loses all its links adds to the hazard, once the gains of the new
 * links have been taken off. Those include the site's whole former chance if it has a new link. */
static double added_isolation(const Draft *draft, int32_t site)
{
    double now = 1, changed_now = 1, changed_before = 1;
    bool has_new_link = false;
    FOR_LINKS_AT(tie, draft, site)
        now *= draft->slots[tie->slot].down;
    for (int32_t i = 0; i < draft->pending_count; i++) {
        Change change = draft->pending[i];
        const Candidate *link = &draft->catalog->links[change.link];
        if (link->a == site || link->b == site) {
            has_new_link |= !change.before;
            changed_before *= down_at(draft->catalog, change.link, change.before);
            changed_now *= down_at(draft->catalog, change.link, change.after);
        }
    }
    if (has_new_link)
        return now;
    return changed_now > changed_before ? now * (1 - changed_before / changed_now) : 0;
}

double least_modelled(const Walker *walker)
{
    const Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    const CutModel *model = &walker->model;
    if (!model->connected || draft->pending_count > 12)
        return 0;
    double gain = 0, linear = 0;
    bool builds = false;
    for (int32_t i = 0; i < draft->pending_count; i++) {
        Change change = draft->pending[i];
        const Candidate *link = &catalog->links[change.link];
        if (!change.before) {
            builds = true;
            gain += most_gain_between(model, link->a, link->b);
        } else if (!builds && model->tree[link->a].depth >= 0) {
            linear += model->slope[draft->slot_of[change.link]] *
                      (down_at(catalog, change.link, change.after) -
                       down_at(catalog, change.link, change.before));
        }
    }
    if (!builds)
        return walker->modelled + linear;
    double hazard = MAX(walker->modelled - LIKELY_GAIN * gain, 0);
    uint64_t seen = 0; /* sites modulo 64: a clash only makes the guess more hopeful */
    for (int32_t i = 0; i < 2 * draft->pending_count; i++) {
        const Candidate *link = &catalog->links[draft->pending[i / 2].link];
        int32_t site = i % 2 ? link->a : link->b;
        if (must_reach(catalog, site) && !(seen >> site % 64 & 1))
            hazard += draft->degree[site] ? added_isolation(draft, site) : DISCONNECTED;
        seen |= (uint64_t)1 << site % 64;
    }
    return hazard;
}

bool relevel(Walker *walker, const CutModel *model, double modelled)
{
    Draft *draft = &walker->draft;
    const Catalog *catalog = draft->catalog;
    double hazard_price = price_of_hazard(walker, modelled);
    double most_gain = 0;
    Change best = {-1, 0, 0};
    for (int32_t i = 0; i < 2 * draft->pending_count; i++) {
        const Candidate *changed = &catalog->links[draft->pending[i / 2].link];
        int32_t site = i % 2 ? changed->a : changed->b;
        if (model->tree[site].depth < 0)
            continue;
        FOR_LINKS_AT(tie, draft, site) {
            double down_price = hazard_price * model->slope[tie->slot];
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
            walker->space->work += 6 * catalog->links[tie->link].top_level;
        }
    }
    return best.link >= 0 && set_level(draft, best.link, best.after);
}
