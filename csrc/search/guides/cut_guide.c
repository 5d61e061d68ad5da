#include "search/guides/cut_guide.h"

#include "base/bits.h"
#include "search/guides/cut_model.h"

#define READ_WORK_PER_LINK 55
#define WEIGH_WORK_PER_LINK 18

typedef struct {
    Guide guide;
    Draft *draft;
    CutModel models[3];
    Watchlist watchlist;
    Patch patch;
    double kept_hazard, unseen_hazard; /* the latter is the part that the patch does not show */
} CutGuide;

static void read_patch(CutGuide *own, Reading reading, const Patch *patch)
{
    find_cuts(&own->models[reading], own->draft, patch);
    own->guide.space->work += READ_WORK_PER_LINK * (patch ? 2 * patch->count : own->draft->count);
}

static void read_cuts(Guide *guide, Reading reading)
{
    read_patch((CutGuide *)guide, reading, NULL);
}

static Verdict weigh(Guide *guide, Reading reading, bool with_slopes)
{
    CutGuide *own = (CutGuide *)guide;
    CutModel *model = &own->models[reading];
    int64_t links = reading == NEARBY ? model->link_count : guide->draft->count;
    guide->space->work += WEIGH_WORK_PER_LINK * links * (2 + with_slopes) / 2;
    if (reading == NEARBY)
        return (Verdict){
            own->unseen_hazard + weigh_cuts(model, guide->draft, &(Watchlist){0}, with_slopes), 0};
    double hazard = weigh_cuts(model, guide->draft, &own->watchlist, with_slopes);
    if (guide->draft->pending_count == 0)
        own->kept_hazard = hazard;
    return (Verdict){hazard, 0};
}

static inline void take_in(Patch *patch, int32_t site)
{
    patch->sites[patch->count] = site;
    patch->count += !patch->is_inside[site];
    patch->is_inside[site] = true;
}

/* The ends of the pending changes, and the sites nearest to them. Returns how many ends. */
static int32_t open_patch(Patch *patch, const Draft *draft)
{
    while (patch->count > 0)
        patch->is_inside[patch->sites[--patch->count]] = false;
    for (int32_t i = 0; i < draft->pending_count; i++) {
        take_in(patch, draft->catalog->links[draft->pending[i].link].a);
        take_in(patch, draft->catalog->links[draft->pending[i].link].b);
    }
    int32_t ends = patch->count, size = LEAST_PATCH + PATCH_PER_END * ends;
    for (int32_t at = 0; at < patch->count && patch->count < size; at++)
        FOR_LINKS_AT(tie, draft, patch->sites[at])
            take_in(patch, tie->node);
    patch->outsider = 0;
    while (patch->outsider < patch->count && patch->is_inside[patch->outsider])
        patch->outsider++;
    return ends;
}

/* Whether most of the cuts that hold the links at the patch's first sites lie within it. */
static bool shows_enough(const CutGuide *own, int32_t ends)
{
    double seen = 0, all = 0;
    for (int32_t at = 0; at < ends; at++) {
        FOR_LINKS_AT(tie, own->draft, own->patch.sites[at]) {
            seen += own->models[NEARBY].slope[tie->slot] * own->draft->slots[tie->slot].down;
            all += own->models[KEPT].slope[tie->slot] * own->draft->slots[tie->slot].down;
        }
    }
    return seen >= LEAST_SEEN_SHARE * all;
}

static bool read_nearby(Guide *guide)
{
    CutGuide *own = (CutGuide *)guide;
    Draft *draft = own->draft;
    const CutModel *kept = &own->models[KEPT];
    int32_t sites = draft->catalog->node_count;
    if (sites < LEAST_SITES_FOR_PATCH || draft->atlas->terminals < sites || !kept->connected ||
        kept->bundle_count < LEAST_MESH_SHARE * kept->link_count)
        return false;
    int32_t ends = open_patch(&own->patch, draft);
    if (2 * own->patch.count > sites)
        return false;
    rewind_changes(draft);
    read_patch(own, NEARBY, &own->patch);
    own->unseen_hazard = 0;
    own->unseen_hazard = own->kept_hazard - weigh(guide, NEARBY, true).hazard;
    bool is_enough = own->models[NEARBY].connected && shows_enough(own, ends);
    replay_changes(draft);
    if (is_enough)
        read_patch(own, NEARBY, &own->patch);
    return is_enough;
}

static Slopes slopes(const Guide *guide, Reading reading)
{
    const CutModel *model = &((const CutGuide *)guide)->models[reading];
    return (Slopes){model->connected ? model->slope : NULL, NULL};
}

static void keep_trial(Guide *guide)
{
    CutGuide *own = (CutGuide *)guide;
    SWAP(CutModel, own->models[KEPT], own->models[TRIAL]);
}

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

static double least_hazard(const Draft *draft, const CutModel *model, double modelled)
{
    const Catalog *catalog = draft->catalog;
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
        return modelled + linear;
    double hazard = MAX(modelled - LIKELY_GAIN * gain, 0);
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

static Verdict screen(const Guide *guide, Verdict kept)
{
    const CutModel *model = &((const CutGuide *)guide)->models[KEPT];
    return (Verdict){least_hazard(guide->draft, model, kept.hazard), 0};
}

static Status look_further(Guide *guide, Random *random)
{
    CutGuide *own = (CutGuide *)guide;
    own->watchlist.count = 0;
    if (!random || !own->models[KEPT].connected)
        return STATUS_OK;
    return watch_weak_cuts(guide->space, guide->draft, weigh(guide, KEPT, false).hazard, random,
                           &own->watchlist);
}

Status open_cut_guide(Workspace *space, Draft *draft, Guide **guide)
{
    int32_t sites = draft->catalog->node_count;
    CutGuide *own = TAKE(space, CutGuide, 1);
    TRY(space->shortage);
    own->guide = (Guide){.space = space,
                         .draft = draft,
                         .read = read_cuts,
                         .weigh = weigh,
                         .slopes = slopes,
                         .keep_trial = keep_trial,
                         .screen = screen,
                         .read_nearby = read_nearby,
                         .look_further = look_further};
    own->draft = draft;
    own->watchlist = (Watchlist){0, TAKE(space, uint64_t, sites)};
    own->patch = (Patch){TAKE(space, int32_t, sites + 1), 0, TAKE_ZEROED(space, uint8_t, sites), 0};
    *guide = &own->guide;
    for (Reading reading = KEPT; reading <= NEARBY; reading++)
        TRY(open_cut_model(space, draft->catalog, &own->models[reading]));
    return STATUS_OK;
}
