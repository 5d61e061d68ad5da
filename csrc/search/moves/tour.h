/* Chained Lin-Kernighan: sequences of exchanges, and local double bridges to leave their optima. */
#ifndef NETOPT_TOUR_H
#define NETOPT_TOUR_H

#include "base/random.h"
#include "base/workspace.h"

typedef struct {
    int32_t count; /* more than TOUR_NEIGHBOURS */
    int32_t *order;
    const float *prices; /* count x count, of about 1 for near pairs */
    bool is_open;        /* then point 0 stays first, and the last point last */
} Tour;

/* The order begins as 0, 1, 2 and so on. With no work it only goes to the first local optimum. */
Status shorten_tour(Workspace *space, Tour *tour, Random *random, int64_t work);

#endif
