/* Looks for levels with which the present wiring beats the best design. */
#ifndef NETOPT_FIT_LEVELS_H
#define NETOPT_FIT_LEVELS_H

#include "search/walker.h"

Status fit_levels(Walker *walker);

#endif
