/* A depth-first tree of a design, in which a set of links is a cut just when its labels XOR to
 * zero. The sites beyond such a cut are the XOR of the subtrees under its links. */
#ifndef NETOPT_LABELLED_TREE_H
#define NETOPT_LABELLED_TREE_H

#include "search/guides/runs.h"
#include "search/state/draft.h"

#define NO_EDGE 0

/* A built link or a feed. Edge NO_EDGE is none, and is always down. */
typedef struct {
    int32_t link, slot; /* the slot of a feed is -1 */
    int32_t under[2];   /* the run of places under it; both 0 if it is not in the tree */
    int32_t bundle;     /* -1 for a bridge */
    int32_t next;       /* in its bundle, going down the tree; NO_EDGE after the last */
    uint64_t label;
} Edge;

/* Edges with one label. They lie in a row down the tree, but that the last may lead back up. */
typedef struct {
    int32_t first, last;
} EdgeRow;

/* Sites have places in the order of the tree, from the root at 0. */
typedef struct {
    bool connected;
    int32_t places, edge_count, bundle_count;
    int32_t *place_of;         /* by node; -1 where the root does not reach */
    int32_t *node_at;          /* by place */
    int32_t *terminals_before; /* by place */
    Edge *edges;
    EdgeRow *bundles;
} LabelledTree;

typedef struct {
    uint64_t label;              /* 0 for an empty entry */
    int32_t bundle, combination; /* -1 for none; the latter is the caller's */
} LabelEntry;

typedef struct {
    int32_t node, edge, next_tie;
    uint64_t label;
} Visit;

/* What is needed only while one tree is read. */
typedef struct {
    const Draft *draft;
    int32_t root, feeds, table_bits;
    int32_t *feed_of;   /* by site: its feed among the links of the catalog's graphs, or -1 */
    int32_t *edge_of;   /* by slot */
    uint64_t *label_at; /* by node: the XOR of the edges that lead back up and end there */
    Visit *stack;
    LabelEntry *table;
} Labeller;

/* The table has room for `most_others` labels beside those of the edges. */
Status open_labeller(Workspace *space, const Draft *draft, int32_t most_others, Labeller *labeller);
Status open_labelled_tree(Workspace *space, const Catalog *catalog, LabelledTree *tree);

void grow_tree(Labeller *labeller, LabelledTree *tree);
/* Also fills the table anew, with room for so many other labels. */
void find_bundles(Labeller *labeller, LabelledTree *tree, int32_t others);

static inline LabelEntry *entry_for(const Labeller *labeller, uint64_t label)
{
    size_t mask = ((size_t)1 << labeller->table_bits) - 1, place = label & mask;
    while (labeller->table[place].label && labeller->table[place].label != label)
        place = (place + 1) & mask;
    return &labeller->table[place];
}

static inline LabelEntry *claim_entry(Labeller *labeller, uint64_t label)
{
    LabelEntry *entry = entry_for(labeller, label);
    if (!entry->label)
        *entry = (LabelEntry){label, -1, -1};
    return entry;
}

static inline Runs runs_under(const Edge *edge)
{
    return (Runs){edge->under, edge->under[1] ? 2 : 0};
}

static inline int32_t terminals_under(const LabelledTree *tree, const Edge *edge)
{
    return tree->terminals_before[edge->under[1]] - tree->terminals_before[edge->under[0]];
}

#endif
