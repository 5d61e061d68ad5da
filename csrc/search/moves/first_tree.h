/* The design that a search starts from. */
#ifndef NETOPT_FIRST_TREE_H
#define NETOPT_FIRST_TREE_H

#include "search/walker.h"

/* Joins the terminals with cheap links, chosen with some noise, and as many other customers as the
 * goal calls for. The walker needs a refresh after. */
Status connect_sites(Walker *walker);

/* Adds the ears that the goal calls for, many at a time, which suits a road map. */
Status close_rings(Walker *walker);

#endif
