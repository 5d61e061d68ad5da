/* Strengthens and trims a design, one link at a time. */
#ifndef NETOPT_GREEDY_H
#define NETOPT_GREEDY_H

#include "search/walker.h"

/* Takes the best value of a few random additions and upgrades, again and again, until the goal is
 * met or the budget spent. */
Status reinforce(Walker *walker);
/* Drops and downgrades links, in random order, while the goal holds. */
Status trim(Walker *walker);

#endif
