#include "planes/plane.h"

#include "base/bits.h"

/* A pull is good to about 1e-15 of the hazard, or of itself if that is more. */
#define PULL_ERROR 1e-13
#define ROUNDING 1e-12

Plane touching(const Box *box, const double *strengths, double hazard, double *pulls)
{
    double height = hazard;
    for (int32_t link = 0; link < box->links; link++)
        height += pulls[link] * strengths[link];
    double doubt = PULL_ERROR * hazard * box->links * box->most_strength;
    return (Plane){height * (1 - ROUNDING) - doubt, pulls};
}

/* Rounded down, as is every sum of these. */
static double charge_for(Corner corner, double pull, double exchange)
{
    return exchange * corner.price * (1 - ROUNDING) - pull * corner.strength * (1 + ROUNDING);
}

static double least_charge(const Box *box, int32_t link, double pull, double exchange)
{
    double least = INFINITY;
    for (int option = box->low[link]; option <= box->high[link]; option++)
        least = MIN(least, charge_for(corner_at(box, link, option), pull, exchange));
    return least;
}

/* Every design of the box has at least this much hazard + exchange * cost. */
static double least_sum(const Box *box, Plane plane, double exchange)
{
    double sum = plane.height;
    for (int32_t link = 0; link < box->links; link++)
        sum += least_charge(box, link, plane.pulls[link], exchange);
    return sum;
}

/* A fractional knapsack: the rate of the last strength that must, or can, be bought. */
static double best_exchange(const Box *box, Plane plane, Target target, Heap *heap, double cost)
{
    double hazard = plane.height;
    heap->count = 0;
    for (int32_t link = 0; link < box->links; link++) {
        const Corner *hull = hull_of(box, link);
        hazard -= plane.pulls[link] * hull[0].strength;
        for (int corner = 1; corner < box->corner_count[link] && plane.pulls[link] > 0; corner++)
            heap_push(heap, key_of_double(rate_after(&hull[corner - 1]) / plane.pulls[link]),
                      link << 8 | (corner - 1));
    }
    if (!target.has_budget && hazard <= target.most_hazard)
        return INFINITY;
    double exchange = 0;
    while (heap->count > 0) {
        int32_t item = heap_pop(heap).item, link = item >> 8;
        const Corner *corner = &hull_of(box, link)[item & 255];
        exchange = plane.pulls[link] / rate_after(corner);
        hazard -= plane.pulls[link] * (corner[1].strength - corner[0].strength);
        cost += corner[1].price - corner[0].price;
        if (target.has_budget ? cost >= target.most_cost : hazard <= target.most_hazard)
            return exchange;
    }
    return target.has_budget ? 0 : exchange;
}

double bound_by_plane(const Box *box, Plane plane, Target target, Heap *heap, double *exchange)
{
    double cost = 0;
    for (int32_t link = 0; link < box->links; link++)
        cost += hull_of(box, link)->price;
    *exchange = best_exchange(box, plane, target, heap, cost);
    cost *= 1 - ROUNDING;
    double strongest = least_sum(box, plane, 0);
    bool is_usable = *exchange > 0 && *exchange < INFINITY;
    double sum = is_usable ? least_sum(box, plane, *exchange) : 0;
    if (target.has_budget) {
        double bound = is_usable ? sum - *exchange * target.most_cost * (1 + ROUNDING) : 0;
        return cost > target.most_cost ? INFINITY : MAX(MAX(bound, strongest), 0);
    }
    double bound = is_usable ? (sum - target.most_hazard * (1 + ROUNDING)) / *exchange : 0;
    return strongest > target.most_hazard ? INFINITY : MAX(bound, cost);
}

void narrow_by_plane(Box *box, Plane plane, Target target, double exchange)
{
    double room = (target.most_hazard + exchange * target.most_cost) * (1 + ROUNDING) -
                  least_sum(box, plane, exchange);
    if (!(room >= 0 && room < INFINITY))
        return;
    for (int32_t link = 0; link < box->links; link++) {
        uint8_t *low = &box->low[link], *high = &box->high[link];
        int before = *high - *low;
        double pull = plane.pulls[link], most = least_charge(box, link, pull, exchange) + room;
        while (*low < *high && charge_for(corner_at(box, link, *high), pull, exchange) > most)
            --*high;
        while (*low < *high && charge_for(corner_at(box, link, *low), pull, exchange) > most)
            ++*low;
        if (*high - *low < before)
            shape_hull(box, link);
    }
}
