/* A design that is being changed. Changes are pending until they are kept or undone. */
#ifndef NETOPT_DRAFT_H
#define NETOPT_DRAFT_H

#include "search/state/atlas.h"

typedef struct {
    int32_t link;
    uint8_t before, after;
} Change;

/* A built link. Candidates can be far too many for the cache, so what is read often is kept by
 * slot. Undoing changes gives every link its slot back. */
typedef struct {
    int32_t link, a, b;
    double down; /* kept short of 1, so that odds are finite */
} Slot;

/* A built link, seen from one of its ends. */
typedef struct {
    int32_t node, link, slot;
} Tie;

typedef struct {
    const Atlas *atlas;
    const Catalog *catalog;
    uint8_t *levels;
    int32_t *built, count;
    int32_t *place; /* of each built link in `built` */
    Slot *slots;
    int32_t *slot_of; /* by candidate; that of a dropped link is the one that it last had */
    int32_t *free_slots, free_count;
    Tie **ties; /* by site: at first a few in one compact array, then room for all */
    Tie *roomy_ties;
    int32_t *degree;
    int32_t excess_ports; /* summed over the sites */
    double cost, kept_cost;
    uint64_t hash;
    Change *pending;
    int32_t pending_count, pending_capacity;
} Draft;

#define FOR_LINKS_AT(tie, draft, at)                                                 \
    for (const Tie *tie = (draft)->ties[at], *tie##_end = tie + (draft)->degree[at]; \
         tie < tie##_end; tie++)

/* The links of a design, without the zeros. */
typedef struct {
    Change *links; /* `after` is the level */
    int32_t count;
} Snapshot;

/* Starts with what exists already. */
Status open_draft(Workspace *space, const Atlas *atlas, Draft *draft);

static inline double down_at(const Catalog *catalog, int32_t link, int level)
{
    double down = 1 - reliability_at(catalog, link, level);
    return level && down > 1 - 1e-9 ? 1 - 1e-9 : down;
}

/* Of the link at this place in `built`. */
static inline double built_price(const Draft *draft, int32_t place)
{
    return price_at(draft->catalog, draft->built[place], draft->levels[draft->built[place]]);
}

/* False, with nothing changed, where too many changes are pending. */
bool set_level(Draft *draft, int32_t link, int level);
void keep_changes(Draft *draft);
void undo_last_change(Draft *draft);
void undo_changes(Draft *draft);
/* For a look at the links as they are kept. Nothing may change between the two calls. */
void rewind_changes(Draft *draft);
void replay_changes(Draft *draft);
/* Whether a pending change builds or drops a link. */
bool is_rewired(const Draft *draft);

static inline bool is_in_use(const Draft *draft, int32_t site)
{
    return draft->degree[site] > 0 || must_reach(draft->catalog, site) ||
           is_source(draft->catalog, site);
}

static inline bool is_left_out(const Draft *draft, int32_t site)
{
    return !draft->degree[site] && is_optional(draft->catalog, site);
}

/* A site at which a key path ends. Those within one are relays with two links. */
static inline bool is_key(const Draft *draft, int32_t site)
{
    return draft->degree[site] != 2 || is_anchor(draft->catalog, site);
}

/* Of a site with two links. */
static inline Tie other_tie(const Draft *draft, int32_t site, int32_t link)
{
    return draft->ties[site][draft->ties[site][0].link == link];
}

static inline bool has_free_port(const Draft *draft, int32_t site)
{
    return !draft->catalog->goal.ports || draft->degree[site] < draft->catalog->goal.ports[site];
}

/* Drops the links that lead only to a relay, from `node` inwards. */
void prune_from(Draft *draft, int32_t node);

/* Prunes from the ends of the pending changes, and then leaves one change for each link that
 * differs from how it is kept. */
void prune_changes(Draft *draft);

void load_levels(Draft *draft, const uint8_t *levels);
void take_snapshot(const Draft *draft, Snapshot *snapshot);
void load_snapshot(Draft *draft, const Snapshot *snapshot);

/* The draft's part of the catalog's `whole`, in which terminals do not fail. */
Status draft_graph(Workspace *space, const Draft *draft, Graph *graph);

#endif
