/* A graph as elimination sees it. Risks and failing nodes are both switches: a part works if its
 * own coin and all of its switches are up.
 *
 * Nodes and switches are the variables, numbered nodes first, then risks, then nodes' switches. */
#ifndef NETOPT_CIRCUIT_H
#define NETOPT_CIRCUIT_H

#include "base/causes.h"

/* A part's table doubles with each switch, so a link with more becomes a chain of parts. */
#define PART_SWITCHES 4
#define ANY_TERMINAL (-1)

typedef struct {
    int32_t a, b;
    Chance chance;
    int32_t link; /* whose coin it has, or -1 */
    int32_t switch_count;
    int32_t switches[PART_SWITCHES]; /* as variables, in rising order */
} Part;

typedef struct {
    int32_t node_count, risk_count, variable_count, part_count;
    Part *parts;     /* every node is in one at least */
    Chance *chances; /* by variable; for switches only */
    int32_t *causes; /* likewise: its number among the graph's causes */
    uint8_t *needy;  /* the nodes whose loss is a failure */
    int32_t root;
    Chance factor; /* that the needy nodes are up; they have no switches */
} Circuit;

/* With ANY_TERMINAL as the root, the graph's terminals are needy. With a node that cannot fail as
 * the root, none is: that is for asking about each site. */
Status make_circuit(Workspace *space, const Graph *graph, int32_t root, Circuit *circuit);

#endif
