/* A pass from the whole tree down to the leaves, which gives each state the chance of an outcome,
 * given that state. It needs a forward pass that kept its tables. What that left out counts as
 * neither outcome. */
#ifndef NETOPT_BACKWARD_H
#define NETOPT_BACKWARD_H

#include "elimination/forward.h"

/* dR/dp for each of the graph's links but loops. Where the pass lost weight, that of a link is
 * off by lost / min(p, 1 - p) at most. */
Status read_link_slopes(Workspace *space, const Pass *pass, double *slopes);

/* For each of the circuit's nodes, the chance that it reaches the root or, if not `served`, that
 * it does not. Each is short by the lost weight at most. */
Status read_sites(Workspace *space, const Pass *pass, bool served, double *chances);

#endif
