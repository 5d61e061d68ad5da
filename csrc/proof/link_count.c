/* Take a connected graph with m links and c = m - n + 1 independent cycles. Call two links alike if
 * together they are a cut. The links that are not bridges fall into at most max(1, 3c - 3) classes.
 * The graph survives only if no bridge fails, no class loses two links, and at most c links fail.
 * With odds o of failure and class sizes s, therefore,
 *
 *     R <= p^m * (e_0(s) + e_1(s) o + ... + e_c(s) o^c),
 *
 * where e_k is the k-th elementary symmetric polynomial. That is greatest with no bridges, as many
 * classes as there can be, and sizes as equal as they can be. */
#include "proof/link_count.h"

#include "base/bits.h"
#include "base/elementary.h"

#define MOST_CYCLES 400 /* beyond, the bound says nothing that the degrees do not */

static double most_reliability(int32_t links, int32_t cycles, double up)
{
    int32_t classes = MIN(MAX(1, 3 * cycles - 3), links);
    double survives[MOST_CYCLES + 1] = {1}; /* by the number of failed links */
    for (int32_t i = 0; i < classes; i++) {
        int32_t size = links / classes + (i < links % classes);
        double none_down = portable_pow(up, size),
               one_down = size * (1 - up) * portable_pow(up, size - 1);
        for (int32_t failed = cycles; failed >= 0; failed--)
            survives[failed] =
                survives[failed] * none_down + (failed ? survives[failed - 1] * one_down : 0);
    }
    double total = 0;
    for (int32_t failed = 0; failed <= cycles; failed++)
        total += survives[failed];
    return total;
}

int32_t least_links(int32_t nodes, double up, double most_hazard)
{
    const double rounding = 1e-11;
    double least_reliability = portable_exp(-most_hazard) * (1 - rounding);
    int32_t cycles = 0;
    while (nodes > 1 && cycles < MOST_CYCLES &&
           most_reliability(nodes - 1 + cycles, cycles, up) < least_reliability)
        cycles++;
    return nodes - 1 + cycles;
}
