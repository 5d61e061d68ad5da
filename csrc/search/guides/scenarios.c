#include "search/guides/scenarios.h"

#include "base/bits.h"
#include "search/guides/switches.h"

#define TRIPLE_WINDOW 96 /* bundles; those of one cut are near each other in the tree's order */
#define SCENARIOS_PER_SITE 96
#define MOST_SCENARIOS 100000 /* but for a few for each site: a design so large is sparse */
#define SPARSE_SCENARIOS_PER_SITE 8
#define RELAYS_PER_ANCHOR 3 /* that have room: the others lie in chains, or are not used */
#define BOUNDS_PER_SCENARIO 6

struct Finder {
    Labeller labeller;
    Switchboard *switchboard;
    RunStore store;
    int32_t room;
};

Status open_finder(Workspace *space, const Draft *draft, Finder **result)
{
    const Atlas *atlas = draft->atlas;
    int32_t anchors = atlas->useful_sites - atlas->useful_relays, most_combinations;
    Finder *finder = *result = TAKE(space, Finder, 1);
    TRY(space->shortage);
    int32_t sites = anchors + MIN(atlas->useful_relays, RELAYS_PER_ANCHOR * anchors) + 32;
    finder->room =
        MIN(SCENARIOS_PER_SITE * sites, MOST_SCENARIOS + SPARSE_SCENARIOS_PER_SITE * sites);
    finder->store = (RunStore){{TAKE(space, int32_t, draft->catalog->node_count + 4),
                                TAKE(space, int32_t, draft->catalog->node_count + 4)},
                               NULL,
                               0,
                               BOUNDS_PER_SCENARIO * finder->room};
    TRY(open_switchboard(space, &finder->labeller, draft->catalog, &finder->switchboard,
                         &most_combinations));
    return open_labeller(space, draft, most_combinations, &finder->labeller);
}

Status open_scenarios(Workspace *space, const Finder *finder, Scenarios *found)
{
    const Catalog *catalog = finder->labeller.draft->catalog;
    *found = (Scenarios){
        .room = finder->room, .keeps_sites = weighs_sites(catalog), .store = finder->store};
    found->scenarios = TAKE(space, Scenario, found->room);
    found->store.bounds = TAKE(space, int32_t, found->store.room);
    return open_labelled_tree(space, catalog, &found->tree);
}

/* A site within a bundle is cut off by some of its edges. The first and the last stand for all. */
static void add_triple(Scenarios *found, const int32_t bundles[3])
{
    const LabelledTree *tree = &found->tree;
    bool has_two_sides = false;
    for (int i = 0; i < 3; i++)
        has_two_sides |= tree->bundles[bundles[i]].first != tree->bundles[bundles[i]].last;
    for (int side = 0; side <= has_two_sides; side++) {
        Runs lost = NO_RUNS;
        for (int i = 0; i < 3; i++) {
            EdgeRow row = tree->bundles[bundles[i]];
            lost = merged(&found->store, lost,
                          runs_under(&tree->edges[side ? row.last : row.first]), ONE_BUT_NOT_BOTH);
        }
        Scenario *scenario = add_scenario(found, has_two_sides ? 0.5 : 1, lost, true);
        for (int i = 0; i < 3 && scenario; i++)
            scenario->factors[i] = tree->edge_count + bundles[i];
    }
}

static void find_triples(const Labeller *labeller, Scenarios *found)
{
    const LabelledTree *tree = &found->tree;
    uint64_t filter[64] = {0}, labels[TRIPLE_WINDOW];
    for (int32_t at = 0; at < tree->bundle_count; at++) {
        uint64_t label = tree->edges[tree->bundles[at].first].label;
        filter[label >> 58] |= (uint64_t)1 << (label >> 52 & 63);
    }
    for (int32_t second = 0; second < tree->bundle_count; second++) {
        uint64_t own = tree->edges[tree->bundles[second].first].label;
        for (int32_t first = MAX(0, second - TRIPLE_WINDOW); first < second; first++) {
            uint64_t label = own ^ labels[first % TRIPLE_WINDOW];
            if (!(filter[label >> 58] >> (label >> 52 & 63) & 1))
                continue;
            const LabelEntry *third = entry_for(labeller, label);
            if (third->label && third->bundle > second)
                add_triple(found, (const int32_t[]){first, second, third->bundle});
        }
        labels[second % TRIPLE_WINDOW] = own;
        found->work += 2 * MIN(second, TRIPLE_WINDOW);
    }
}

/* For a site with four links or more, where no smaller cut may be. */
static void add_junction(const Labeller *labeller, Scenarios *found, int32_t place)
{
    const Draft *draft = labeller->draft;
    const LabelledTree *tree = &found->tree;
    int32_t factors[MOST_FACTORS], count = 0;
    double chance = 1;
    FOR_LINKS_AT(tie, draft, tree->node_at[place]) {
        int32_t bundle = tree->edges[labeller->edge_of[tie->slot]].bundle;
        if (bundle >= 0 && count < MOST_FACTORS)
            factors[count++] = tree->edge_count + bundle;
        else if (bundle >= 0)
            chance *= draft->slots[tie->slot].down;
    }
    Runs alone = {(const int32_t[]){place, place + 1}, 2};
    Scenario *scenario = count == MOST_FACTORS ? add_scenario(found, chance, alone, true) : NULL;
    if (scenario)
        memcpy(scenario->factors, factors, sizeof factors);
}

void find_scenarios(Finder *finder, Scenarios *found)
{
    const Draft *draft = finder->labeller.draft;
    LabelledTree *tree = &found->tree;
    found->count = found->store.used = found->single_switches = 0;
    grow_tree(&finder->labeller, tree);
    found->work = (tree->connected ? 30 : 20) * tree->edge_count;
    if (!tree->connected)
        return;
    find_bundles(&finder->labeller, tree, gather_switches(finder->switchboard, found));
    try_switches(finder->switchboard, found);
    find_triples(&finder->labeller, found);
    for (int32_t place = 0; place < tree->places; place++) {
        int32_t site = tree->node_at[place];
        if (site < draft->catalog->node_count && draft->degree[site] >= MOST_FACTORS &&
            !is_source(draft->catalog, site))
            add_junction(&finder->labeller, found, place);
    }
}
