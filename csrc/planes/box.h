/* The designs that a node of the tree allows, as a box of strengths with a convex price.
 *
 * A link's price is taken to follow the lower hull of its options, so no design is overpriced. */
#ifndef NETOPT_BOX_H
#define NETOPT_BOX_H

#include "proof/best.h"

typedef struct {
    double strength, price;
} Corner;

typedef struct {
    const Domain *domain;
    int32_t links;
    /* A stronger option counts as this strong, since one that cannot fail has no
     * finite strength. */
    double most_strength;
    uint8_t *low, *high; /* by link, counted from its first option in the domain */
    Corner *corners;     /* each link's hull, from where its options begin in the domain */
    int32_t *corner_count;
} Box;

static inline const Option *option_of(const Box *box, int32_t link, int option)
{
    return &box->domain->options[box->domain->ranges[link].low + option];
}

static inline Corner corner_at(const Box *box, int32_t link, int option)
{
    const Option *own = option_of(box, link, option);
    return (Corner){own->strength < box->most_strength ? own->strength : box->most_strength,
                    own->price};
}

static inline const Corner *hull_of(const Box *box, int32_t link)
{
    return &box->corners[box->domain->ranges[link].low];
}

/* The price of a unit of strength, from this corner to the next. */
static inline double rate_after(const Corner *corner)
{
    return (corner[1].price - corner[0].price) / (corner[1].strength - corner[0].strength);
}

/* To be called whenever the link's range has changed. */
void shape_hull(Box *box, int32_t link);

/* The last corner at or below a strength; the first where there is none. */
int corner_below(const Box *box, int32_t link, double strength);

double within_hull(const Box *box, int32_t link, double strength);

/* For a strength within the hull. */
double price_on_hull(const Box *box, int32_t link, double strength);

#endif
