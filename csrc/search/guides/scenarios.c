#include "search/guides/scenarios.h"

#include <string.h>

#include "base/bits.h"
#include "base/random.h"

#define MOST_WORDS 16 /* of a set of places: the limit of sites, and the root */
#define MOST_RANK 32
#define MOST_LISTED_RANK 4 /* a larger switch has too many combinations to list */
#define TRIPLE_WINDOW 96   /* bundles; those of one cut are near each other in the tree's order */
#define SCENARIOS_PER_SITE 96
#define BOUNDS_PER_SCENARIO 4

typedef struct {
    uint64_t words[MOST_WORDS];
} Places;

/* Some of a switch's edges. */
typedef struct {
    int32_t owner, next; /* `next` has the same label; -1 after the last */
} Combination;

typedef struct {
    uint64_t label;              /* 0 for an empty entry */
    int32_t bundle, combination; /* -1 for none */
} Entry;

typedef struct {
    int32_t edge, next;
} Membership;

/* Risks, and then sites. */
typedef struct {
    int32_t first_member; /* -1 between readings */
    double chance;
    bool spares_terminals; /* all by itself */
    bool is_partner;       /* of the switch being tried: the two make a cut */
} Switch;

typedef struct {
    int32_t node, edge, next_tie;
    uint64_t label;
} Visit;

struct Finder {
    const Draft *draft;
    Scenarios *found;
    int32_t root, risks, feeds, words, table_bits;
    int32_t scenario_room, combination_room, combination_count, active_count;
    int32_t *feed_of;   /* by site: its feed among the links of the catalog's graphs, or -1 */
    int32_t *edge_of;   /* by slot */
    uint64_t *label_at; /* by node: the XOR of the edges that lead back up and end there */
    Visit *stack;
    Entry *table;
    Switch *switches;
    int32_t *active; /* the switches that have members */
    Membership *memberships;
    Combination *combinations;
    uint64_t *beyond;       /* `words` for each combination: the places that it turns over */
    uint64_t *lost;         /* and for each switch: those that it cuts off alone */
    uint64_t *lost_jointly; /* or with the switch being tried, if it is a partner */
    int32_t *partners, partner_count;
    Places terminals;
    int64_t work;
};

Status open_finder(Workspace *space, const Draft *draft, Finder **result)
{
    const Catalog *catalog = draft->catalog;
    const Graph *full = catalog->by_site;
    int32_t sites = catalog->node_count, switches = full->risks.count + sites;
    size_t memberships = 2 * (size_t)full->link_count, words = (size_t)sites / 64 + 1;
    for (int32_t link = 0; link < full->link_count && full->risks.count; link++)
        memberships += (size_t)exposure_of(full, link).count;
    Finder *finder = *result = TAKE(space, Finder, 1);
    TRY(space->shortage);
    *finder = (Finder){.draft = draft, .risks = full->risks.count};
    finder->feeds = full->link_count - catalog->link_count;
    finder->scenario_room = SCENARIOS_PER_SITE * (sites + 32);
    finder->combination_room = switches << MOST_LISTED_RANK;
    size_t labels = (size_t)full->link_count + (size_t)finder->combination_room;
    finder->feed_of = TAKE(space, int32_t, sites);
    finder->edge_of = TAKE(space, int32_t, catalog->link_count);
    finder->label_at = TAKE(space, uint64_t, sites + 1);
    finder->stack = TAKE(space, Visit, sites + 1);
    finder->table = TAKE(space, Entry, (size_t)1 << bits_to_hold(4 * labels));
    finder->switches = TAKE(space, Switch, switches);
    finder->active = TAKE(space, int32_t, switches);
    finder->memberships = TAKE(space, Membership, memberships);
    finder->combinations = TAKE(space, Combination, finder->combination_room);
    finder->beyond = TAKE(space, uint64_t, words *(size_t)finder->combination_room);
    finder->lost = TAKE(space, uint64_t, words *(size_t)switches);
    finder->lost_jointly = TAKE(space, uint64_t, words *(size_t)switches);
    finder->partners = TAKE(space, int32_t, switches);
    TRY(space->shortage);
    memset(finder->feed_of, -1, sizeof(int32_t) * (size_t)sites);
    for (int32_t feed = catalog->link_count; feed < full->link_count; feed++)
        finder->feed_of[full->links[feed].b] = feed;
    for (int32_t i = 0; i < switches; i++) {
        Chance chance =
            i < finder->risks ? full->risks.chances[i] : node_chance(full, i - finder->risks);
        finder->switches[i] = (Switch){.first_member = -1, .chance = chance.down};
    }
    finder->root = finder->feeds ? sites : 0;
    while (finder->root < sites - 1 && !must_reach(catalog, finder->root))
        finder->root++;
    return STATUS_OK;
}

Status open_scenarios(Workspace *space, const Finder *finder, Scenarios *found)
{
    const Catalog *catalog = finder->draft->catalog;
    int32_t nodes = catalog->node_count + 1, edges = catalog->by_site->link_count + 1;
    *found = (Scenarios){.place_of = TAKE(space, int32_t, nodes)};
    found->node_at = TAKE(space, int32_t, nodes);
    found->terminals_before = TAKE(space, int32_t, nodes + 1);
    found->edges = TAKE(space, Edge, edges);
    found->bundles = TAKE(space, Chain, edges);
    found->scenarios = TAKE(space, Scenario, finder->scenario_room);
    found->bounds = TAKE(space, int32_t, BOUNDS_PER_SCENARIO * finder->scenario_room + nodes + 1);
    TRY(space->shortage);
    memset(found->place_of, -1, sizeof(int32_t) * (size_t)nodes);
    return STATUS_OK;
}

/* Flips the places of the subtree under an edge. */
static inline void turn_over(uint64_t *words, const Edge *edge)
{
    for (int32_t word = edge->first / 64; 64 * word < edge->end; word++) {
        int32_t from = MAX(edge->first - 64 * word, 0), to = MIN(edge->end - 64 * word, 64);
        words[word] ^= UINT64_MAX >> (64 - (to - from)) << from;
    }
}

static inline void copy_places(const Finder *finder, uint64_t *to, const uint64_t *from)
{
    for (int32_t word = 0; word < finder->words; word++)
        to[word] = from ? from[word] : 0;
}

static inline void combine(const Finder *finder, uint64_t *into, const uint64_t *other)
{
    for (int32_t word = 0; word < finder->words; word++)
        into[word] ^= other[word];
}

static inline bool overlap(const Finder *finder, const uint64_t *a, const uint64_t *b)
{
    uint64_t common = 0;
    for (int32_t word = 0; word < finder->words; word++)
        common |= a[word] & b[word];
    return common != 0;
}

static void enter(Finder *finder, int32_t depth, int32_t node, int32_t edge)
{
    Scenarios *found = finder->found;
    const Catalog *catalog = finder->draft->catalog;
    int32_t place = found->place_of[node] = found->places++;
    bool is_needed = node < catalog->node_count && must_reach(catalog, node);
    found->node_at[place] = node;
    found->terminals_before[place + 1] = found->terminals_before[place] + is_needed;
    finder->terminals.words[place / 64] |= (uint64_t)is_needed << place % 64;
    finder->label_at[node] = 0;
    finder->stack[depth] = (Visit){node, edge, 0, 0};
    found->edges[edge].first = place;
}

/* A node's ties, and then a source's feed. The root's are all feeds. False after the last. */
static inline bool next_tie(const Finder *finder, Visit *visit, Tie *tie)
{
    const Draft *draft = finder->draft;
    const Catalog *catalog = draft->catalog;
    int32_t at = visit->next_tie++;
    if (visit->node == catalog->node_count) {
        int32_t feed = catalog->link_count + at;
        if (at < finder->feeds)
            *tie = (Tie){catalog->by_site->links[feed].b, feed, -1};
        return at < finder->feeds;
    }
    if (at < draft->degree[visit->node]) {
        *tie = draft->ties[visit->node][at];
        return true;
    }
    *tie = (Tie){catalog->node_count, finder->feed_of[visit->node], -1};
    return at == draft->degree[visit->node] && tie->link >= 0;
}

/* Edges are numbered as they are met, so those of the tree come in the order of their places. */
static void grow_tree(Finder *finder)
{
    Scenarios *found = finder->found;
    while (found->places > 0)
        found->place_of[found->node_at[--found->places]] = -1;
    memset(&finder->terminals, 0, sizeof finder->terminals);
    found->terminals_before[0] = 0;
    found->edge_count = 1;
    found->edges[NO_FACTOR] = (Edge){.link = -1};
    enter(finder, 0, finder->root, NO_FACTOR);
    for (int32_t depth = 0; depth >= 0;) {
        Visit *visit = &finder->stack[depth];
        Tie tie;
        if (!next_tie(finder, visit, &tie)) {
            Edge *edge = &found->edges[visit->edge];
            edge->label = visit->label ^ finder->label_at[visit->node];
            edge->end = depth ? found->places : 0;
            if (--depth >= 0)
                finder->stack[depth].label ^= edge->label;
            continue;
        }
        int32_t other = found->place_of[tie.node], edge = found->edge_count;
        if (other > found->place_of[visit->node] || tie.link == found->edges[visit->edge].link)
            continue;
        found->edges[found->edge_count++] = (Edge){.link = tie.link, .slot = tie.slot};
        if (tie.slot >= 0)
            finder->edge_of[tie.slot] = edge;
        if (other < 0) {
            enter(finder, ++depth, tie.node, edge);
        } else {
            uint64_t label = found->edges[edge].label = scramble((uint64_t)edge);
            visit->label ^= label;
            finder->label_at[tie.node] ^= label;
        }
    }
    finder->words = (found->places + 63) / 64;
}

static inline Entry *entry_for(const Finder *finder, uint64_t label)
{
    size_t mask = ((size_t)1 << finder->table_bits) - 1, place = label & mask;
    while (finder->table[place].label && finder->table[place].label != label)
        place = (place + 1) & mask;
    return &finder->table[place];
}

static inline Entry *claim(Finder *finder, uint64_t label)
{
    Entry *entry = entry_for(finder, label);
    if (!entry->label)
        *entry = (Entry){label, -1, -1};
    return entry;
}

static void join_switch(Finder *finder, int32_t index, int32_t edge, int32_t *count)
{
    Switch *own = &finder->switches[index];
    if (own->chance == 0)
        return;
    if (own->first_member < 0)
        finder->active[finder->active_count++] = index;
    finder->memberships[*count] = (Membership){edge, own->first_member};
    own->first_member = (*count)++;
}

static void gather_edges(Finder *finder)
{
    Scenarios *found = finder->found;
    const Graph *full = finder->draft->catalog->by_site;
    int32_t memberships = 0, sites = finder->draft->catalog->node_count;
    for (int32_t at = 1; at < found->edge_count && (full->nodes || full->risks.count); at++) {
        Exposure exposure = exposure_of(full, found->edges[at].link);
        for (int32_t i = 0; i < exposure.count; i++)
            join_switch(finder, exposure.risks[i], at, &memberships);
        const Link *link = &full->links[found->edges[at].link];
        if (full->nodes && link->a < sites)
            join_switch(finder, finder->risks + link->a, at, &memberships);
        if (full->nodes)
            join_switch(finder, finder->risks + link->b, at, &memberships);
    }
    /* A switch of r edges has fewer than 4 r combinations that are listed. */
    size_t labels =
        (size_t)found->edge_count + (size_t)MIN(4 * memberships, finder->combination_room);
    finder->table_bits = bits_to_hold(2 * labels);
    memset(finder->table, 0, sizeof(Entry) << finder->table_bits);
    found->bundle_count = 0;
    for (int32_t at = 1; at < found->edge_count; at++) {
        Edge *edge = &found->edges[at];
        edge->bundle = -1;
        if (!edge->label)
            continue;
        Entry *entry = claim(finder, edge->label);
        if (entry->bundle < 0)
            found->bundles[entry->bundle = found->bundle_count++] = (Chain){at, at};
        Chain *bundle = &found->bundles[edge->bundle = entry->bundle];
        if (bundle->last != at)
            bundle->last = found->edges[bundle->last].next = at;
    }
    finder->work += 30 * found->edge_count + 10 * memberships;
}

/* The factors are still to be filled in. NULL where it is not listed. */
static Scenario *add_scenario(Finder *finder, double chance, const uint64_t *places, bool may_part)
{
    Scenarios *found = finder->found;
    bool parts = may_part && overlap(finder, places, finder->terminals.words);
    int32_t first = found->bound_count;
    finder->work += 10 + 3 * finder->words;
    if (found->scenario_count == finder->scenario_room ||
        first > BOUNDS_PER_SCENARIO * finder->scenario_room)
        return NULL;
    if (finder->draft->atlas->most_site_hazard) {
        uint64_t carry = 0;
        for (int32_t word = 0; word < finder->words; carry = places[word++] >> 63)
            for (uint64_t turns = places[word] ^ (places[word] << 1 | carry); turns;
                 turns &= turns - 1)
                found->bounds[found->bound_count++] = 64 * word + lowest_bit(turns);
        if (carry)
            found->bounds[found->bound_count++] = found->places;
    }
    if (!parts && found->bound_count == first)
        return NULL;
    Scenario *scenario = &found->scenarios[found->scenario_count++];
    *scenario = (Scenario){chance, {NO_FACTOR}, first, found->bound_count - first, parts};
    return scenario;
}

static inline uint64_t *lost_to(const Finder *finder, int32_t index)
{
    return finder->lost + (size_t)index * (size_t)finder->words;
}

static inline void leave_out(const Finder *finder, uint64_t *places, const uint64_t *others)
{
    for (int32_t word = 0; word < finder->words; word++)
        places[word] &= ~others[word];
}

static void pair_with_bundle(Finder *finder, int32_t index, const uint64_t *turned, int32_t bundle)
{
    const Switch *own = &finder->switches[index];
    const Edge *edges = finder->found->edges;
    for (int32_t at = finder->found->bundles[bundle].first; at != NO_FACTOR; at = edges[at].next) {
        Places places;
        copy_places(finder, places.words, turned);
        turn_over(places.words, &edges[at]);
        leave_out(finder, places.words, lost_to(finder, index));
        Scenario *scenario = add_scenario(finder, own->chance, places.words, own->spares_terminals);
        if (scenario)
            scenario->factors[0] = at;
    }
}

static void pair_combination(Finder *finder, int32_t index, uint64_t label, const uint64_t *turned)
{
    size_t words = (size_t)finder->words;
    Entry *entry = claim(finder, label);
    if (entry->bundle >= 0)
        pair_with_bundle(finder, index, turned, entry->bundle);
    for (int32_t at = entry->combination; at >= 0; at = finder->combinations[at].next) {
        int32_t owner = finder->combinations[at].owner;
        uint64_t *jointly = finder->lost_jointly + words * (size_t)owner;
        if (!finder->switches[owner].is_partner) {
            finder->switches[owner].is_partner = true;
            finder->partners[finder->partner_count++] = owner;
            copy_places(finder, jointly, NULL);
        }
        for (size_t word = 0; word < words; word++)
            jointly[word] |= turned[word] ^ finder->beyond[words * (size_t)at + word];
    }
    finder->combinations[finder->combination_count] = (Combination){index, entry->combination};
    entry->combination = finder->combination_count++;
    copy_places(finder, finder->beyond + words * (size_t)entry->combination, turned);
}

/* Two switches may make several cuts together, but that is one scenario. */
static void pair_with_partners(Finder *finder, int32_t index)
{
    const Switch *own = &finder->switches[index];
    while (finder->partner_count > 0) {
        int32_t partner = finder->partners[--finder->partner_count];
        Switch *other = &finder->switches[partner];
        uint64_t *places = finder->lost_jointly + (size_t)finder->words * (size_t)partner;
        other->is_partner = false;
        leave_out(finder, places, lost_to(finder, index));
        leave_out(finder, places, lost_to(finder, partner));
        add_scenario(finder, own->chance * other->chance, places,
                     own->spares_terminals && other->spares_terminals);
    }
}

/* Independent combinations of a switch's edges. Each lacks the lowest bits of those before it. */
typedef struct {
    int rank;
    uint64_t labels[MOST_RANK + 1];
    Places turned[MOST_RANK + 1];
} Basis;

/* What is left of a label; `turned` follows. */
static inline uint64_t reduce_by(const Finder *finder, const Basis *basis, uint64_t label,
                                 uint64_t *turned)
{
    for (int i = 0; i < basis->rank; i++) {
        if (label & basis->labels[i] & (0 - basis->labels[i])) {
            label ^= basis->labels[i];
            combine(finder, turned, basis->turned[i].words);
        }
    }
    return label;
}

/* The terminals less those that the switch takes down itself. False if there are such. */
static bool find_survivors(const Finder *finder, int32_t index, uint64_t *alive)
{
    const Catalog *catalog = finder->draft->catalog;
    int32_t site = index - finder->risks;
    const int32_t *sites = site < 0 ? catalog->risk_sites + catalog->risk_start[index] : &site;
    int32_t count = site < 0 ? catalog->risk_start[index + 1] - catalog->risk_start[index] : 1;
    bool spares_all = true;
    copy_places(finder, alive, finder->terminals.words);
    for (int32_t i = 0; i < count; i++) {
        int32_t place = finder->found->place_of[sites[i]];
        spares_all &= !must_reach(catalog, sites[i]);
        if (place >= 0)
            alive[place / 64] &= ~((uint64_t)1 << place % 64);
    }
    return spares_all;
}

static void try_switch_alone(Finder *finder, int32_t index, Basis *basis)
{
    Switch *own = &finder->switches[index];
    uint64_t *lost = lost_to(finder, index);
    Places alive, rest;
    bool spares_all = find_survivors(finder, index, alive.words), is_single = false;
    copy_places(finder, lost, NULL);
    basis->rank = 0;
    for (int32_t at = own->first_member; at >= 0; at = finder->memberships[at].next) {
        const Edge *edge = &finder->found->edges[finder->memberships[at].edge];
        uint64_t *turned = basis->turned[basis->rank].words;
        copy_places(finder, turned, NULL);
        turn_over(turned, edge);
        if ((basis->labels[basis->rank] = reduce_by(finder, basis, edge->label, turned))) {
            basis->rank += basis->rank < MOST_RANK;
            continue;
        }
        for (int32_t word = 0; word < finder->words; word++) {
            lost[word] |= turned[word];
            rest.words[word] = ~turned[word];
        }
        is_single |= overlap(finder, turned, alive.words) &&
                     (finder->feeds || overlap(finder, rest.words, alive.words));
    }
    finder->found->single_switches += is_single;
    own->spares_terminals = spares_all && !is_single;
    add_scenario(finder, own->chance, lost, spares_all);
}

static void try_switch(Finder *finder, int32_t index)
{
    const Scenarios *found = finder->found;
    Basis basis;
    Places turned;
    try_switch_alone(finder, index, &basis);
    finder->switches[index].first_member = -1;
    finder->work +=
        40 + 8 * (basis.rank > MOST_LISTED_RANK ? found->bundle_count : 1 << basis.rank);
    for (int32_t at = 0; at < found->bundle_count && basis.rank > MOST_LISTED_RANK; at++) {
        copy_places(finder, turned.words, NULL);
        if (!reduce_by(finder, &basis, found->edges[found->bundles[at].first].label, turned.words))
            pair_with_bundle(finder, index, turned.words, at);
    }
    copy_places(finder, turned.words, NULL);
    uint64_t label = 0;
    /* In Gray's code, each combination differs from the last in one member. */
    for (unsigned code = 1; basis.rank <= MOST_LISTED_RANK && code < 1u << basis.rank; code++) {
        label ^= basis.labels[lowest_bit(code)];
        combine(finder, turned.words, basis.turned[lowest_bit(code)].words);
        pair_combination(finder, index, label, turned.words);
    }
    pair_with_partners(finder, index);
}

/* A site within a bundle is cut off by some of its edges. The first and the last stand for all. */
static void add_triple(Finder *finder, const int32_t bundles[3])
{
    const Scenarios *found = finder->found;
    for (int side = 0; side < 2; side++) {
        Places places;
        copy_places(finder, places.words, NULL);
        for (int i = 0; i < 3; i++) {
            Chain bundle = found->bundles[bundles[i]];
            turn_over(places.words, &found->edges[side ? bundle.last : bundle.first]);
        }
        Scenario *scenario = add_scenario(finder, 0.5, places.words, true);
        for (int i = 0; i < 3 && scenario; i++)
            scenario->factors[i] = found->edge_count + bundles[i];
    }
}

static void find_triples(Finder *finder)
{
    const Scenarios *found = finder->found;
    uint64_t filter[64] = {0}, labels[TRIPLE_WINDOW];
    for (int32_t at = 0; at < found->bundle_count; at++) {
        uint64_t label = found->edges[found->bundles[at].first].label;
        filter[label >> 58] |= (uint64_t)1 << (label >> 52 & 63);
    }
    for (int32_t second = 0; second < found->bundle_count; second++) {
        uint64_t own = found->edges[found->bundles[second].first].label;
        for (int32_t first = MAX(0, second - TRIPLE_WINDOW); first < second; first++) {
            uint64_t label = own ^ labels[first % TRIPLE_WINDOW];
            if (!(filter[label >> 58] >> (label >> 52 & 63) & 1))
                continue;
            const Entry *third = entry_for(finder, label);
            if (third->label && third->bundle > second)
                add_triple(finder, (const int32_t[]){first, second, third->bundle});
        }
        labels[second % TRIPLE_WINDOW] = own;
        finder->work += 2 * MIN(second, TRIPLE_WINDOW);
    }
}

/* For a site with four links or more, where no smaller cut may be. */
static void add_junction(Finder *finder, int32_t place)
{
    const Draft *draft = finder->draft;
    const Scenarios *found = finder->found;
    int32_t site = found->node_at[place], factors[MOST_FACTORS], count = 0;
    double chance = 1;
    FOR_LINKS_AT(tie, draft, site) {
        int32_t bundle = found->edges[finder->edge_of[tie->slot]].bundle;
        if (bundle >= 0 && count < MOST_FACTORS)
            factors[count++] = found->edge_count + bundle;
        else if (bundle >= 0)
            chance *= draft->slots[tie->slot].down;
    }
    Places places;
    copy_places(finder, places.words, NULL);
    turn_over(places.words, &(Edge){.first = place, .end = place + 1});
    Scenario *scenario =
        count == MOST_FACTORS ? add_scenario(finder, chance, places.words, true) : NULL;
    if (scenario)
        memcpy(scenario->factors, factors, sizeof factors);
}

int64_t find_scenarios(Finder *finder, Scenarios *found)
{
    const Draft *draft = finder->draft;
    const Atlas *atlas = draft->atlas;
    finder->found = found;
    finder->work = 0;
    found->scenario_count = found->bound_count = found->single_switches = 0;
    grow_tree(finder);
    found->connected = found->terminals_before[found->places] == atlas->terminals;
    if (!found->connected)
        return 20 * found->edge_count;
    finder->active_count = finder->combination_count = 0;
    gather_edges(finder);
    for (int32_t i = 0; i < finder->active_count; i++)
        try_switch(finder, finder->active[i]);
    find_triples(finder);
    for (int32_t place = 0; place < found->places; place++) {
        int32_t site = found->node_at[place];
        if (site < draft->catalog->node_count && draft->degree[site] >= MOST_FACTORS &&
            !is_source(draft->catalog, site))
            add_junction(finder, place);
    }
    return finder->work;
}
