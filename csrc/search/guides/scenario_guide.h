/* Scenarios as a guide, for any goal: it knows sources, risks, failing sites and relays. Each
 * site's hazard is about the summed chance of the scenarios that cut it off. */
#ifndef NETOPT_SCENARIO_GUIDE_H
#define NETOPT_SCENARIO_GUIDE_H

#include "search/guides/guide.h"

Status open_scenario_guide(Workspace *space, const Draft *draft, Guide **guide);

#endif
