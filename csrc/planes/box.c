#include "planes/box.h"

#include "base/bits.h"

void shape_hull(Box *box, int32_t link)
{
    Corner *hull = &box->corners[box->domain->ranges[link].low];
    int32_t count = 0;
    for (int option = box->low[link]; option <= box->high[link]; option++) {
        Corner corner = corner_at(box, link, option);
        if (count > 0 && corner.strength <= hull[count - 1].strength)
            continue;
        hull[count++] = corner;
        for (; count > 2 && rate_after(&hull[count - 3]) >= rate_after(&hull[count - 2]); count--)
            hull[count - 2] = corner;
    }
    box->corner_count[link] = count;
}

int corner_below(const Box *box, int32_t link, double strength)
{
    int corner = box->corner_count[link] - 1;
    while (corner > 0 && hull_of(box, link)[corner].strength > strength)
        corner--;
    return corner;
}

double within_hull(const Box *box, int32_t link, double strength)
{
    const Corner *hull = hull_of(box, link);
    return MIN(MAX(strength, hull[0].strength), hull[box->corner_count[link] - 1].strength);
}

double price_on_hull(const Box *box, int32_t link, double strength)
{
    const Corner *corner = &hull_of(box, link)[corner_below(box, link, strength)];
    if (strength <= corner->strength)
        return corner->price;
    return corner->price + rate_after(corner) * (strength - corner->strength);
}
