/* A design that is being changed. Changes are pending until they are kept or undone. */
#ifndef NETOPT_DRAFT_H
#define NETOPT_DRAFT_H

#include "search/atlas.h"

typedef struct {
    int32_t link;
    uint8_t before, after;
} Change;

typedef struct {
    const Atlas *atlas;
    const Catalog *catalog;
    uint8_t *levels;
    double *down; /* of each built link, kept short of 1 so that odds are finite */
    int32_t *built, count;
    int32_t *place;  /* of each built link in `built` */
    Adjacency links; /* room for every candidate; the first degree[v] arcs of v are built */
    int32_t *degree;
    double cost, kept_cost;
    uint64_t hash;
    Change *pending;
    int32_t pending_count, pending_capacity;
} Draft;

#define FOR_LINKS_AT(arc, draft, at)                                      \
    for (const Arc *arc = (draft)->links.arcs + (draft)->links.start[at], \
                   *arc##_end = arc + (draft)->degree[at];                \
         arc < arc##_end; arc++)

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

/* False, with nothing changed, where too many changes are pending. */
bool set_level(Draft *draft, int32_t link, int level);
void keep_changes(Draft *draft);
void undo_changes(Draft *draft);
/* Whether a pending change builds or drops a link. */
bool is_rewired(const Draft *draft);

/* Drops the links that lead only to a relay, from `node` inwards. */
void prune_from(Draft *draft, int32_t node);

void load_levels(Draft *draft, const uint8_t *levels);
void take_snapshot(const Draft *draft, Snapshot *snapshot);
void load_snapshot(Draft *draft, const Snapshot *snapshot);

/* The draft's graph, in which terminals do not fail. */
Status draft_graph(Workspace *space, const Draft *draft, Graph *graph);

#endif
