/* The designs that a node of the proof tree still allows: a range of options for each candidate. */
#ifndef NETOPT_DOMAIN_H
#define NETOPT_DOMAIN_H

#include "design/catalog.h"

/* A link's options rise strictly in both price and reliability. A level that is no better and no
 * cheaper than another is left out, since some optimal design does without it. Where ports are
 * limited, not building is always an option, and the next may be as cheap. */
typedef struct {
    double price, up;
    double strength; /* -log(1 - up); infinite for a link that cannot fail */
    uint8_t level;
} Option;

typedef struct {
    int32_t low, high; /* inclusive, in `Domain.options` */
} Range;

typedef struct {
    int32_t link;
    Range range;
} Narrowing;

typedef struct {
    const Catalog *catalog;
    Option *options;
    Range *ranges;
    double price_step; /* every option's price is a multiple of this; else 0 */
    Narrowing *trail;  /* each narrowing removes an option, which bounds the length */
    int32_t trail_length;
    int32_t option_count;
    int64_t top_version; /* changes whenever some range's `high` does */
} Domain;

Status open_domain(Workspace *space, const Catalog *catalog, Domain *domain);

/* `range` must lie within the link's present range, and not be empty. */
void narrow(Domain *domain, int32_t link, Range range);
void restore(Domain *domain, int32_t trail_length);

#endif
