/* The scenarios that hold a switch: a risk, or a site that can fail. By their labels, a switch's
 * links can be tried in all their combinations without any search. */
#ifndef NETOPT_SWITCHES_H
#define NETOPT_SWITCHES_H

#include "search/guides/scenarios.h"

typedef struct Switchboard Switchboard;

/* The labeller may be opened afterwards, with room for `most_combinations`. */
Status open_switchboard(Workspace *space, Labeller *labeller, const Catalog *catalog,
                        Switchboard **board, int32_t *most_combinations);

/* Finds the edges of each switch, and returns how many labels their combinations may have. */
int32_t gather_switches(Switchboard *board, Scenarios *found);
/* Each alone, with a link, and with another switch. The bundles must have been found since. */
void try_switches(Switchboard *board, Scenarios *found);

#endif
