#include "search/guides/switches.h"

#include "base/bits.h"

#define MOST_RANK 32
#define MOST_LISTED_RANK 4 /* a larger switch has too many combinations to list */

/* Some of a switch's edges, and the places that they turn over. */
typedef struct {
    int32_t owner, next; /* `next` has the same label; -1 after the last */
    Runs turned;
} Combination;

typedef struct {
    int32_t edge, next;
} Membership;

/* Risks, and then sites. */
typedef struct {
    int32_t first_member; /* -1 between readings */
    double chance;
    bool spares_terminals;   /* all by itself */
    bool is_partner;         /* of the switch being tried: the two make a cut */
    Runs lost, lost_jointly; /* the places that it cuts off alone, and as a partner */
} Switch;

struct Switchboard {
    Labeller *labeller;
    const Catalog *catalog;
    Scenarios *found;
    Switch *switches;
    int32_t *active, active_count; /* the switches that have members */
    int32_t *partners, partner_count;
    Membership *memberships;
    Combination *combinations;
    int32_t risks, membership_count, combination_count, combination_room;
};

Status open_switchboard(Workspace *space, Labeller *labeller, const Catalog *catalog,
                        Switchboard **result, int32_t *most_combinations)
{
    const Graph *full = catalog->by_site;
    int32_t risks = full->risks.count, count = risks + (full->nodes ? catalog->node_count : 0);
    size_t memberships = full->nodes ? 2 * (size_t)full->link_count : 0;
    for (int32_t link = 0; link < full->link_count && risks; link++)
        memberships += (size_t)exposure_of(full, link).count;
    Switchboard *board = *result = TAKE(space, Switchboard, 1);
    TRY(space->shortage);
    *board = (Switchboard){.labeller = labeller, .catalog = catalog, .risks = risks};
    board->switches = TAKE(space, Switch, count);
    board->active = TAKE(space, int32_t, count);
    board->partners = TAKE(space, int32_t, count);
    board->memberships = TAKE(space, Membership, memberships);
    TRY(space->shortage);
    for (int32_t i = 0; i < count; i++) {
        Chance chance = i < risks ? full->risks.chances[i] : full->nodes[i - risks];
        board->switches[i] = (Switch){.first_member = -1, .chance = chance.down};
        board->combination_room += (chance.down > 0) << MOST_LISTED_RANK;
    }
    board->combinations = TAKE(space, Combination, *most_combinations = board->combination_room);
    return space->shortage;
}

static void join_switch(Switchboard *board, int32_t index, int32_t edge)
{
    Switch *own = &board->switches[index];
    if (own->chance == 0)
        return;
    if (own->first_member < 0)
        board->active[board->active_count++] = index;
    board->memberships[board->membership_count] = (Membership){edge, own->first_member};
    own->first_member = board->membership_count++;
}

int32_t gather_switches(Switchboard *board, Scenarios *found)
{
    const Graph *full = board->catalog->by_site;
    board->active_count = board->combination_count = board->membership_count = 0;
    for (int32_t at = 1; at < found->tree.edge_count && board->combination_room; at++) {
        Exposure exposure = exposure_of(full, found->tree.edges[at].link);
        for (int32_t i = 0; i < exposure.count; i++)
            join_switch(board, exposure.risks[i], at);
        const Link *link = &full->links[found->tree.edges[at].link];
        if (full->nodes && link->a < board->catalog->node_count)
            join_switch(board, board->risks + link->a, at);
        if (full->nodes)
            join_switch(board, board->risks + link->b, at);
    }
    found->work += 10 * board->membership_count;
    /* A switch of r edges has fewer than 4 r combinations that are listed. */
    return (int32_t)MIN(4 * (int64_t)board->membership_count, board->combination_room);
}

static void pair_with_bundle(Switchboard *board, const Switch *own, Runs turned, int32_t bundle)
{
    Scenarios *found = board->found;
    const Edge *edges = found->tree.edges;
    for (int32_t at = found->tree.bundles[bundle].first; at != NO_EDGE; at = edges[at].next) {
        Runs lost = merged(&found->store, turned, runs_under(&edges[at]), ONE_BUT_NOT_BOTH);
        if (own->lost.count)
            lost = merged(&found->store, lost, own->lost, FIRST_ALONE);
        Scenario *scenario = add_scenario(found, own->chance, lost, own->spares_terminals);
        if (scenario)
            scenario->factors[0] = at;
    }
}

static void pair_combination(Switchboard *board, int32_t index, uint64_t label, Runs turned)
{
    RunStore *store = &board->found->store;
    LabelEntry *entry = claim_entry(board->labeller, label);
    if (entry->bundle >= 0)
        pair_with_bundle(board, &board->switches[index], turned, entry->bundle);
    for (int32_t at = entry->combination; at >= 0; at = board->combinations[at].next) {
        Switch *other = &board->switches[board->combinations[at].owner];
        Runs lost = merged(store, turned, board->combinations[at].turned, ONE_BUT_NOT_BOTH);
        if (other->is_partner)
            lost = merged(store, lost, other->lost_jointly, ONE_OR_BOTH);
        else
            board->partners[board->partner_count++] = board->combinations[at].owner;
        other->is_partner = true;
        other->lost_jointly = stored(store, lost);
    }
    board->combinations[board->combination_count] =
        (Combination){index, entry->combination, turned};
    entry->combination = board->combination_count++;
}

/* Two switches may make several cuts together, but that is one scenario. */
static void pair_with_partners(Switchboard *board, const Switch *own)
{
    RunStore *store = &board->found->store;
    while (board->partner_count > 0) {
        Switch *other = &board->switches[board->partners[--board->partner_count]];
        other->is_partner = false;
        Runs lost = merged(store, other->lost_jointly, own->lost, FIRST_ALONE);
        add_scenario(board->found, own->chance * other->chance,
                     merged(store, lost, other->lost, FIRST_ALONE),
                     own->spares_terminals && other->spares_terminals);
    }
}

/* Independent combinations of a switch's edges. Each lacks the lowest bits of those before it. */
typedef struct {
    int rank;
    uint64_t labels[MOST_RANK + 1];
    Runs turned[MOST_RANK + 1];
} Basis;

/* What is left of a label. `turned` follows, unless it is NULL. */
static inline uint64_t reduce_by(RunStore *store, const Basis *basis, uint64_t label, Runs *turned)
{
    for (int i = 0; i < basis->rank; i++) {
        if (!(label & basis->labels[i] & (0 - basis->labels[i])))
            continue;
        label ^= basis->labels[i];
        if (turned)
            *turned = merged(store, *turned, basis->turned[i], ONE_BUT_NOT_BOTH);
    }
    return label;
}

/* Of the terminals at these places, how many the switch takes down itself. */
static int32_t count_held(const Switchboard *board, int32_t index, Runs places)
{
    const Catalog *catalog = board->catalog;
    int32_t site = index - board->risks, held = 0;
    const int32_t *sites = site < 0 ? catalog->risk_sites + catalog->risk_start[index] : &site;
    int32_t count = site < 0 ? catalog->risk_start[index + 1] - catalog->risk_start[index] : 1;
    for (int32_t i = 0; i < count; i++) {
        int32_t place = board->found->tree.place_of[sites[i]], passed = 0;
        while (passed < places.count && places.bounds[passed] <= place)
            passed++;
        held += passed % 2 && must_reach(catalog, sites[i]);
    }
    return held;
}

static void try_switch_alone(Switchboard *board, int32_t index, Basis *basis)
{
    Scenarios *found = board->found;
    const LabelledTree *tree = &found->tree;
    Switch *own = &board->switches[index];
    int32_t held = count_held(board, index, (Runs){(const int32_t[]){0, tree->places}, 2});
    int32_t survivors = tree->terminals_before[tree->places] - held;
    bool is_single = false;
    own->lost = NO_RUNS;
    basis->rank = 0;
    for (int32_t at = own->first_member; at >= 0; at = board->memberships[at].next) {
        const Edge *edge = &tree->edges[board->memberships[at].edge];
        Runs turned = runs_under(edge);
        if ((basis->labels[basis->rank] = reduce_by(&found->store, basis, edge->label, &turned))) {
            basis->turned[basis->rank] = stored(&found->store, turned);
            basis->rank += basis->rank < MOST_RANK;
            continue;
        }
        int32_t cut_off = count_within(turned, tree->terminals_before) -
                          (held ? count_held(board, index, turned) : 0);
        is_single |= cut_off > 0 && (board->labeller->feeds || cut_off < survivors);
        own->lost = stored(&found->store, merged(&found->store, turned, own->lost, ONE_OR_BOTH));
        found->work += 3 * own->lost.count;
    }
    found->single_switches += is_single;
    own->spares_terminals = !held && !is_single;
    add_scenario(found, own->chance, own->lost, !held);
}

static void try_switch(Switchboard *board, int32_t index)
{
    const LabelledTree *tree = &board->found->tree;
    RunStore *store = &board->found->store;
    Switch *own = &board->switches[index];
    Basis basis;
    try_switch_alone(board, index, &basis);
    own->first_member = -1;
    bool is_listed = basis.rank <= MOST_LISTED_RANK;
    board->found->work += 40 + 8 * (is_listed ? 1 << basis.rank : tree->bundle_count);
    for (int32_t at = 0; at < tree->bundle_count && !is_listed; at++) {
        uint64_t label = tree->edges[tree->bundles[at].first].label;
        Runs turned = NO_RUNS;
        if (!reduce_by(store, &basis, label, NULL) && !reduce_by(store, &basis, label, &turned))
            pair_with_bundle(board, own, stored(store, turned), at);
    }
    uint64_t label = 0;
    Runs turned = NO_RUNS;
    /* In Gray's code, each combination differs from the last in one member. */
    for (unsigned code = 1; is_listed && code < 1u << basis.rank; code++) {
        int member = lowest_bit(code);
        label ^= basis.labels[member];
        turned = stored(store, merged(store, turned, basis.turned[member], ONE_BUT_NOT_BOTH));
        pair_combination(board, index, label, turned);
    }
    pair_with_partners(board, own);
}

void try_switches(Switchboard *board, Scenarios *found)
{
    board->found = found;
    for (int32_t i = 0; i < board->active_count; i++)
        try_switch(board, board->active[i]);
}
