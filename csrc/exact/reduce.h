/* Series, parallel and pendant reductions, in linear time.
 *
 * R(graph) = factor * R(kernel). The kernel is a simple graph whose terminals cannot fail. */
#ifndef NETOPT_REDUCE_H
#define NETOPT_REDUCE_H

#include "base/graph.h"

/* A value that was made from up to two links, with its derivative by the reliability of each. */
typedef struct {
    int32_t link[2]; /* -1 for none */
    double slope[2];
} Origin;

typedef struct {
    Chance factor;
    Graph kernel; /* without nodes where `factor` is the whole answer */

    /* The rest is kept only for derivatives. Links are numbered with the input's first, then those
     * that reductions made, each after its origins. */
    int32_t input_links, all_links, factor_count;
    int32_t *kernel_link; /* the number of each link of the kernel */
    Origin *link_origin;  /* of link input_links + i */
    Origin *factor_origin;
    double *factor_value;
} Reduction;

Status reduce(Workspace *space, const Graph *graph, bool for_slopes, Reduction *reduction);

/* dR/dp for the input's links, from the kernel's reliability and derivatives. */
Status expand_slopes(Workspace *space, const Reduction *reduction, double kernel_value,
                     const double *kernel_slopes, double *slopes);

/* others[i] = the product of all values but the i-th; right where some are zero. */
void products_of_others(const double *values, int32_t count, double *others);

#endif
