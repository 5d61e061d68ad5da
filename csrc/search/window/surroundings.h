/* The part of a design that lies outside a window, as a few links that stand for it.
 *
 * Only what single failures do is kept. So sites that two paths join become one, a tree that leads
 * nowhere but to customers becomes part of the site that it hangs on, and a chain becomes a link or
 * a few. */
#ifndef NETOPT_SURROUNDINGS_H
#define NETOPT_SURROUNDINGS_H

#include "search/walker.h"

/* What a node of the window stands for. */
typedef struct {
    double weight;
    double spare; /* the least hazard that any of its sites could still take on */
    bool is_needed, is_source;
} Stand;

typedef struct {
    int32_t a, b;
    double hazard;
    Exposure exposure; /* of the risks that matter to the window */
} Skeleton;

/* The nodes are the window's own sites, and after them those that were added. */
typedef struct {
    Stand *stands;
    int32_t node_count;
    Skeleton *links;
    int32_t link_count;
} Surroundings;

/* `node_of` has, by site, its node in the window or -1, and `is_held` marks the risks that hold a
 * candidate there. The walker's outline and estimates must be those of its draft. */
Status sum_up_surroundings(Walker *walker, const int32_t *sites, int32_t count,
                           const int32_t *node_of, const uint8_t *is_held, Surroundings *found);

#endif
