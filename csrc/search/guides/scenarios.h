/* The small sets of failures that cut sites off from the root, each with just those sites.
 *
 * Listed are the cuts of one or two causes of which one is a risk or a site, those of three links,
 * and those round one site. Bridges and pairs of links can be read from the tree itself. */
#ifndef NETOPT_SCENARIOS_H
#define NETOPT_SCENARIOS_H

#include "search/guides/labelled_tree.h"

#define MOST_FACTORS 4

typedef struct {
    double chance;                 /* of its risks and sites */
    int32_t factors[MOST_FACTORS]; /* edges, or after them whole bundles; NO_EDGE for none */
    Runs lost;                     /* empty where no site's own figure matters */
    bool parts_terminals;
} Scenario;

typedef struct {
    LabelledTree tree;
    Scenario *scenarios;
    int32_t count, room;
    int32_t single_switches; /* the risks and sites that cut a terminal off that is itself up */
    bool keeps_sites;
    RunStore store;
    int64_t work;
} Scenarios;

/* The factors are still to be filled in. NULL where it is not listed. */
static inline Scenario *add_scenario(Scenarios *found, double chance, Runs lost, bool may_part)
{
    bool parts = may_part && count_within(lost, found->tree.terminals_before) > 0;
    found->work += 14;
    lost = found->keeps_sites ? stored(&found->store, lost) : NO_RUNS;
    if (found->count == found->room || !(parts || lost.count))
        return NULL;
    found->scenarios[found->count] = (Scenario){chance, {NO_EDGE}, lost, parts};
    return &found->scenarios[found->count++];
}

/* What a reading needs only while it is made. */
typedef struct Finder Finder;

Status open_finder(Workspace *space, const Draft *draft, Finder **finder);
Status open_scenarios(Workspace *space, const Finder *finder, Scenarios *found);

/* Scenarios past the room for them are left out. */
void find_scenarios(Finder *finder, Scenarios *found);

#endif
