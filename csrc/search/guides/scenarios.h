/* The small sets of failures that cut sites off from the root, each with just those sites.
 *
 * As in the cut model, a set of links is a cut when its labels XOR to zero. The sites beyond it are
 * then the XOR of the subtrees under its links. So the links of a risk or of a failing site, which
 * are both called switches here, can be tried in all their combinations without any search. Listed
 * are the cuts of one or two causes, and those of three links or round one site. */
#ifndef NETOPT_SCENARIOS_H
#define NETOPT_SCENARIOS_H

#include "search/state/draft.h"

#define MOST_FACTORS 4
#define NO_FACTOR 0

/* A built link or a feed. Edge NO_FACTOR is none, and is always down. */
typedef struct {
    int32_t link, slot; /* the slot of a feed is -1 */
    int32_t first, end; /* the places of the subtree under it; both 0 if it is not in the tree */
    int32_t bundle;     /* -1 for a bridge */
    int32_t next;       /* in its bundle, going down the tree; NO_FACTOR after the last */
    uint64_t label;
} Edge;

/* Edges with one label. They lie in a row down the tree, but that the last may lead back up. */
typedef struct {
    int32_t first, last;
} Chain;

typedef struct {
    double chance;                 /* of its switches */
    int32_t factors[MOST_FACTORS]; /* edges, or after them whole bundles */
    int32_t first_bound, bounds;   /* the places at which its runs of sites begin and end */
    bool parts_terminals;
} Scenario;

/* Sites have places in the order of a depth-first tree, from the root at 0. */
typedef struct {
    bool connected;
    int32_t places, edge_count, bundle_count, scenario_count, bound_count;
    int32_t single_switches;   /* those that cut a terminal off that is itself up */
    int32_t *place_of;         /* by node; -1 where the root does not reach */
    int32_t *node_at;          /* by place */
    int32_t *terminals_before; /* by place */
    Edge *edges;
    Chain *bundles;
    Scenario *scenarios;
    int32_t *bounds;
} Scenarios;

/* What a reading needs only while it is made. */
typedef struct Finder Finder;

Status open_finder(Workspace *space, const Draft *draft, Finder **finder);
Status open_scenarios(Workspace *space, const Finder *finder, Scenarios *found);

/* Returns its work. Scenarios past the room for them are left out. */
int64_t find_scenarios(Finder *finder, Scenarios *found);

static inline int32_t terminals_under(const Scenarios *found, const Edge *edge)
{
    return found->terminals_before[edge->end] - found->terminals_before[edge->first];
}

#endif
