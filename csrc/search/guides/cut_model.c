#include "search/guides/cut_model.h"

#include <string.h>

#include "base/bits.h"
#include "base/elementary.h"

#define HUGE_ODDS 1e100

Status open_cut_model(Workspace *space, const Catalog *catalog, CutModel *model)
{
    int32_t sites = catalog->node_count, links = catalog->link_count;
    *model = (CutModel){.triple_capacity = 12 * sites + 64};
    model->links = TAKE(space, int32_t, links);
    model->bundle_of = TAKE(space, int32_t, links);
    model->slope = TAKE(space, double, links);
    model->order = TAKE(space, int32_t, sites);
    model->tree = TAKE(space, Branch, sites);
    model->bundles = TAKE(space, Bundle, links);
    model->junctions = TAKE(space, Junction, sites);
    model->spokes = TAKE(space, int32_t, 2 * links);
    model->triples = take_bytes(space, sizeof *model->triples * (size_t)model->triple_capacity);
    model->by_label = TAKE(space, int32_t, (size_t)1 << bits_to_hold(8 * (size_t)links));
    model->label_filter = TAKE(space, uint8_t, (size_t)1 << bits_to_hold(8 * (size_t)links));
    model->fresh = TAKE(space, int32_t, sites + 1);
    model->cycle = TAKE(space, int32_t, sites + 1);
    return space->shortage;
}

static inline int32_t *place_of_label(const CutModel *model, uint64_t label)
{
    size_t mask = ((size_t)1 << model->table_bits) - 1, place = label & mask;
    while (model->by_label[place] && model->bundles[model->by_label[place] - 1].label != label)
        place = (place + 1) & mask;
    return &model->by_label[place];
}

static inline int32_t bundle_with(CutModel *model, uint64_t label)
{
    int32_t *entry = place_of_label(model, label);
    if (!*entry) {
        Bundle *bundle = &model->bundles[model->bundle_count];
        bundle->label = label;
        bundle->junction_count = 0;
        bundle->last_cycle = -1;
        bundle->searched = false;
        model->label_filter[label & (((size_t)1 << model->table_bits) - 1)] |=
            (uint8_t)(1 << (label >> 61));
        *entry = ++model->bundle_count;
    }
    return *entry - 1;
}

static inline void add_branch(CutModel *model, const Draft *draft, int32_t parent, int32_t node,
                              int32_t slot)
{
    model->tree[node] = (Branch){
        parent, slot, model->tree[parent].depth + 1, must_reach(draft->catalog, node), 0, 0};
    model->order[model->reached++] = node;
}

/* The links outside the tree are the first of `links`. */
static inline void add_chord(CutModel *model, int32_t a, int32_t b, int32_t slot)
{
    uint64_t label = scramble((uint64_t)slot + 1);
    model->tree[a].label ^= label;
    model->tree[b].label ^= label;
    model->bundle_of[slot] = bundle_with(model, label);
    model->links[model->link_count++] = slot;
}

/* Makes the first terminal the root or, in a patch, the outside. Returns the terminals. */
static int32_t plant_tree(CutModel *model, const Draft *draft)
{
    const Patch *patch = model->patch;
    int32_t root = 0, terminals = 0;
    for (int32_t i = (patch ? patch->count : draft->catalog->node_count) - 1; i >= 0; i--) {
        int32_t node = patch ? patch->sites[i] : i;
        model->tree[node].depth = -1;
        if (must_reach(draft->catalog, node)) {
            root = node;
            terminals++;
        }
    }
    root = model->order[0] = patch ? patch->outsider : root;
    model->tree[root] = (Branch){-1, -1, 0, 1, 0, 0};
    model->reached = 1;
    for (int32_t i = 0; patch && i < patch->count; i++) {
        int32_t node = patch->sites[i];
        FOR_LINKS_AT(tie, draft, node) {
            if (patch->is_inside[tie->node])
                continue;
            if (model->tree[node].depth < 0)
                add_branch(model, draft, root, node, tie->slot);
            else
                add_chord(model, root, node, tie->slot);
        }
    }
    return terminals;
}

static void grow_tree(CutModel *model, const Draft *draft)
{
    const uint8_t *is_inside = model->patch ? model->patch->is_inside : NULL;
    const Branch *tree = model->tree;
    int32_t missing = plant_tree(model, draft);
    for (int32_t at = is_inside != NULL; at < model->reached; at++) {
        int32_t node = model->order[at];
        missing -= tree[node].terminals_below;
        FOR_LINKS_AT(tie, draft, node) {
            if (is_inside && !is_inside[tie->node])
                continue;
            if (tree[tie->node].depth < 0)
                add_branch(model, draft, node, tie->node, tie->slot);
            else if (tie->slot != tree[node].slot && node < tie->node)
                add_chord(model, node, tie->node, tie->slot);
        }
    }
    model->connected = missing == 0;
}

static void label_tree_links(CutModel *model)
{
    for (int32_t at = model->reached - 1; at > 0; at--) {
        const Branch *branch = &model->tree[model->order[at]];
        model->tree[branch->parent].label ^= branch->label;
        model->tree[branch->parent].terminals_below += branch->terminals_below;
        model->bundle_of[branch->slot] = branch->label ? bundle_with(model, branch->label)
                                         : branch->terminals_below ? BRIDGE
                                                                   : IDLE;
        model->links[model->link_count++] = branch->slot;
    }
}

static void find_junctions(CutModel *model, const Draft *draft)
{
    int32_t spoke_count = 0;
    for (int32_t at = model->patch != NULL; at < model->reached; at++) {
        int32_t node = model->order[at], count = 0, *spokes = model->spokes + spoke_count;
        if (draft->degree[node] < 3)
            continue;
        FOR_LINKS_AT(tie, draft, node)
            if (model->bundle_of[tie->slot] >= 0)
                spokes[count++] = model->bundle_of[tie->slot];
        if (count < 3)
            continue;
        for (int32_t i = 0; i < count; i++) {
            Bundle *bundle = &model->bundles[spokes[i]];
            bundle->junctions[bundle->junction_count++ & 1] = model->junction_count;
        }
        model->junctions[model->junction_count++] =
            (Junction){spoke_count, count, must_reach(draft->catalog, node), 0, 0};
        spoke_count += count;
    }
}

/* Lists the bundles on the cycle that a chord closes, each once, and returns how many. */
static int32_t list_cycle(CutModel *model, const Draft *draft, int32_t chord)
{
    const Branch *tree = model->tree;
    int32_t slot = model->links[chord], a = draft->slots[slot].a, b = draft->slots[slot].b;
    if (model->patch) {
        a = model->patch->is_inside[a] ? a : model->patch->outsider;
        b = model->patch->is_inside[b] ? b : model->patch->outsider;
    }
    int32_t length = 1;
    model->cycle[0] = model->bundle_of[slot];
    model->bundles[model->cycle[0]].last_cycle = chord;
    while (a != b) {
        int32_t deeper = tree[a].depth < tree[b].depth ? b : a;
        int32_t bundle = model->bundle_of[tree[deeper].slot];
        model->cycle[length] = bundle;
        length += model->bundles[bundle].last_cycle != chord;
        model->bundles[bundle].last_cycle = chord;
        b ^= a ^ deeper;
        a = tree[deeper].parent;
    }
    return length;
}

/* A cycle through one bundle of a three-bundle cut crosses just one of the other two. So one cycle
 * for each bundle finds each cut three times, and it is kept from its lowest bundle. The loops
 * gather what passes a filter and do not branch, since the outcomes cannot be predicted. */
static void find_triples(CutModel *model, const Draft *draft, int32_t chords)
{
    const Bundle *bundles = model->bundles;
    const size_t mask = ((size_t)1 << model->table_bits) - 1;
    int32_t *cycle = model->cycle, *fresh = model->fresh, suspects = 0;
    for (int32_t chord = 0; chord < chords; chord++) {
        int32_t length = list_cycle(model, draft, chord), fresh_count = 0;
        for (int32_t i = 0; i < length; i++) {
            fresh[fresh_count] = cycle[i];
            fresh_count += !bundles[cycle[i]].searched;
            model->bundles[cycle[i]].searched = true;
        }
        for (int32_t i = 0; i < fresh_count && suspects + length <= model->triple_capacity; i++) {
            int32_t first = fresh[i];
            for (int32_t j = 0; j < length; j++) {
                uint64_t label = bundles[first].label ^ bundles[cycle[j]].label;
                model->triples[suspects][0] = first;
                model->triples[suspects][1] = cycle[j];
                suspects +=
                    (model->label_filter[label & mask] >> (label >> 61)) & (cycle[j] > first);
            }
        }
    }
    for (int32_t i = 0; i < suspects; i++) {
        int32_t first = model->triples[i][0], second = model->triples[i][1];
        int32_t third = *place_of_label(model, bundles[first].label ^ bundles[second].label) - 1;
        int32_t *triple = model->triples[model->triple_count];
        triple[0] = first;
        triple[1] = second;
        triple[2] = third;
        model->triple_count += third > first;
    }
}

void find_cuts(CutModel *model, const Draft *draft, const Patch *patch)
{
    int32_t most_links = patch ? 0 : draft->count;
    for (int32_t i = 0; patch && i < patch->count; i++)
        most_links += draft->degree[patch->sites[i]];
    model->patch = patch;
    model->link_count = model->bundle_count = model->junction_count = model->triple_count = 0;
    model->table_bits = bits_to_hold(8 * (size_t)MIN(most_links, draft->count));
    memset(model->by_label, 0, sizeof(int32_t) << model->table_bits);
    memset(model->label_filter, 0, (size_t)1 << model->table_bits);
    grow_tree(model, draft);
    if (!model->connected)
        return;
    int32_t chords = model->link_count;
    label_tree_links(model);
    find_junctions(model, draft);
    find_triples(model, draft, chords);
}

/* A product of factors 1 + x, as a logarithm plus the x of what has not been folded in yet. */
typedef struct {
    double folded, excess;
} Growth;

static inline void grow_by(Growth *growth, double x)
{
    growth->excess += x + growth->excess * x;
    if (growth->excess > HUGE_ODDS) {
        growth->folded += portable_log(growth->excess);
        growth->excess = 0;
    }
}

static double weigh_bundles(CutModel *model, const Draft *draft)
{
    Growth growth = {0, 0};
    for (int32_t i = 0; i < model->bundle_count; i++)
        model->bundles[i].one_down = model->bundles[i].more_down = model->bundles[i].exposure = 0;
    for (int32_t i = 0; i < model->link_count; i++) {
        int32_t slot = model->links[i], index = model->bundle_of[slot];
        double odds = draft->slots[slot].down / (1 - draft->slots[slot].down);
        if (index >= 0) {
            Bundle *bundle = &model->bundles[index];
            double more_down = bundle->more_down + (bundle->one_down + bundle->more_down) * odds;
            bundle->more_down = MIN(more_down, HUGE_ODDS);
            bundle->one_down += odds;
        } else if (index == BRIDGE) {
            grow_by(&growth, odds);
        }
    }
    for (int32_t i = 0; i < model->bundle_count; i++) {
        Bundle *bundle = &model->bundles[i];
        double none_down = 1 / (1 + bundle->one_down);
        bundle->down = MAX(bundle->one_down * none_down, 1 / HUGE_ODDS);
        grow_by(&growth, bundle->more_down * none_down);
    }
    return growth.folded + portable_log1p(growth.excess);
}

static double weigh_junctions(CutModel *model)
{
    Bundle *bundles = model->bundles;
    double hazard = 0;
    for (int32_t i = 0; i < model->junction_count; i++) {
        Junction *junction = &model->junctions[i];
        junction->alone = 1;
        for (int32_t spoke = 0; spoke < junction->count; spoke++)
            junction->alone *= bundles[model->spokes[junction->first + spoke]].down;
        junction->exposure = junction->count > 3 && junction->terminal ? junction->alone : 0;
        hazard += junction->exposure;
    }
    /* With four junctions or fewer, a pair's cut is also that of the others. */
    double share = model->junction_count > 4 ? 1 : model->junction_count == 4 ? 0.5 : 0;
    for (int32_t i = 0; i < model->bundle_count; i++) {
        Bundle *bundle = &bundles[i];
        if (bundle->junction_count != 2)
            continue;
        Junction *a = &model->junctions[bundle->junctions[0]];
        Junction *b = &model->junctions[bundle->junctions[1]];
        if (a == b || !(a->terminal || b->terminal))
            continue;
        double pair = share * a->alone * b->alone / (bundle->down * bundle->down);
        hazard += pair;
        a->exposure += pair;
        b->exposure += pair;
        bundle->exposure -= 2 * pair;
    }
    return hazard;
}

static uint64_t crossed_cuts(const Draft *draft, const Watchlist *watchlist, int32_t slot)
{
    return watchlist->side[draft->slots[slot].a] ^ watchlist->side[draft->slots[slot].b];
}

/* A watched cut that is down to three links is counted by the labels, and weighs nothing here. */
static double weigh_watched(const CutModel *model, const Draft *draft, const Watchlist *watchlist,
                            double weights[MOST_WATCHED])
{
    int sizes[MOST_WATCHED] = {0};
    for (int cut = 0; cut < watchlist->count; cut++)
        weights[cut] = 1;
    for (int32_t i = 0; i < model->link_count; i++) {
        int32_t slot = model->links[i];
        for (uint64_t cuts = crossed_cuts(draft, watchlist, slot); cuts; cuts &= cuts - 1) {
            weights[lowest_bit(cuts)] *= draft->slots[slot].down;
            sizes[lowest_bit(cuts)]++;
        }
    }
    double hazard = 0;
    for (int cut = 0; cut < watchlist->count; cut++)
        hazard += weights[cut] = sizes[cut] > 3 ? weights[cut] : 0;
    return hazard;
}

static void fill_slopes(CutModel *model, const Draft *draft, const Watchlist *watchlist,
                        const double watched[MOST_WATCHED])
{
    for (int32_t i = 0; i < draft->count && model->link_count < draft->count && !model->patch; i++)
        model->slope[draft->slot_of[draft->built[i]]] = 0;
    for (int32_t i = 0; i < model->junction_count; i++) {
        const Junction *junction = &model->junctions[i];
        for (int32_t spoke = 0; spoke < junction->count; spoke++)
            model->bundles[model->spokes[junction->first + spoke]].exposure += junction->exposure;
    }
    for (int32_t i = 0; i < model->link_count; i++) {
        int32_t slot = model->links[i], index = model->bundle_of[slot];
        double down = draft->slots[slot].down, up = 1 - down, slope = index == BRIDGE ? 1 / up : 0;
        if (index >= 0) {
            const Bundle *bundle = &model->bundles[index];
            double others = MAX(bundle->one_down - down / up, 0), share = 1 / (1 + up * others);
            slope = share * (others + share * MAX(bundle->exposure, 0) / bundle->down);
        }
        if (watchlist->count && down > 0)
            for (uint64_t cuts = crossed_cuts(draft, watchlist, slot); cuts; cuts &= cuts - 1)
                slope += watched[lowest_bit(cuts)] / down;
        model->slope[slot] = slope;
    }
    for (int32_t at = 1; at < model->reached; at++) {
        Branch *branch = &model->tree[model->order[at]];
        branch->exposure_above = model->tree[branch->parent].exposure_above +
                                 model->slope[branch->slot] * draft->slots[branch->slot].down;
    }
}

double weigh_cuts(CutModel *model, const Draft *draft, const Watchlist *watchlist, bool with_slopes)
{
    if (!model->connected)
        return DISCONNECTED;
    double hazard = weigh_bundles(model, draft);
    for (int32_t i = 0; i < model->triple_count; i++) {
        Bundle *a = &model->bundles[model->triples[i][0]],
               *b = &model->bundles[model->triples[i][1]];
        Bundle *c = &model->bundles[model->triples[i][2]];
        double weight = a->down * b->down * c->down;
        hazard += weight;
        a->exposure += weight;
        b->exposure += weight;
        c->exposure += weight;
    }
    hazard += weigh_junctions(model);
    double watched[MOST_WATCHED];
    if (watchlist->count)
        hazard += weigh_watched(model, draft, watchlist, watched);
    if (with_slopes)
        fill_slopes(model, draft, watchlist, watched);
    return hazard;
}

/* Every cut that parts the two sites holds a link of the tree path between them. */
double most_gain_between(const CutModel *model, int32_t a, int32_t b)
{
    const Branch *tree = model->tree;
    if (tree[a].depth < 0 || tree[b].depth < 0)
        return DISCONNECTED;
    double ends = tree[a].exposure_above + tree[b].exposure_above;
    while (a != b) {
        int32_t deeper = tree[a].depth < tree[b].depth ? b : a;
        b ^= a ^ deeper;
        a = tree[deeper].parent;
    }
    return ends - 2 * tree[a].exposure_above;
}
