#include "base/elementary.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

/* The high part has 32 bits, so that its product with any exponent is exact. */
#define LN2_HIGH 0x1.62e42feep-1
#define LN2_LOW 0x1.a39ef35793c76p-33
#define LOG2_E 0x1.71547652b82fep+0
#define BITS_OF_ROOT_HALF 0x3fe6a09e667f3bcd
/* Below this, five terms of a series are all that a double can hold. Most hazards are. */
#define SMALL 0x1p-11

static inline double from_bits(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

static inline double power_of_two(int exponent)
{
    return from_bits((uint64_t)(exponent + 1023) << 52);
}

/* e^r - 1 for |r| <= ln(2) / 2, by Taylor's series. Terms are paired to shorten the chain of
 * operations that wait for each other. */
static inline double growth(double r)
{
    double r2 = r * r, r4 = r2 * r2;
    double low = (1. / 2 + r * (1. / 6)) + r2 * (1. / 24 + r * (1. / 120));
    double middle = (1. / 720 + r * (1. / 5040)) + r2 * (1. / 40320 + r * (1. / 362880));
    double high =
        (1. / 3628800 + r * (1. / 39916800)) + r2 * (1. / 479001600 + r * (1. / 6227020800));
    return r + r2 * (low + r4 * (middle + r4 * high));
}

/* Returns r, where x = doublings * ln(2) + r. */
static inline double reduced(double x, int *doublings)
{
    /* The offset makes the conversion round down for every x that gets here. */
    *doublings = (int)(x * LOG2_E + 2048.5) - 2048;
    return (x - *doublings * LN2_HIGH) - *doublings * LN2_LOW;
}

double portable_exp(double x)
{
    if (!(fabs(x) < 750))
        return x > 0 ? INFINITY : x < 0 ? 0 : x;
    int doublings;
    double scaled = 1 + growth(reduced(x, &doublings));
    if (fabs(x) < 700)
        return scaled * power_of_two(doublings);
    return scaled * power_of_two(doublings / 2) * power_of_two(doublings - doublings / 2);
}

double portable_expm1(double x)
{
    if (fabs(x) < SMALL)
        return x + x * x * ((1. / 2 + x * (1. / 6)) + x * x * (1. / 24 + x * (1. / 120)));
    if (!(fabs(x) < 36))
        return portable_exp(x) - 1;
    int doublings;
    double part = growth(reduced(x, &doublings)), scale = power_of_two(doublings);
    return (scale - 1) + scale * part;
}

/* ln(1 + f) for 1 + f between the roots of a half and of two. It is 2 atanh(s), where
 * s = f / (2 + f), and 2 s = f - s f: so the largest term, f, has no rounding error. */
static inline double log_near_one(double f)
{
    double s = f / (2 + f), z = s * s, z2 = z * z, z4 = z2 * z2;
    double low = (2. / 3 + z * (2. / 5)) + z2 * (2. / 7 + z * (2. / 9));
    double middle = (2. / 11 + z * (2. / 13)) + z2 * (2. / 15 + z * (2. / 17));
    double high = 2. / 19 + z * (2. / 21);
    return f - s * (f - z * (low + z4 * (middle + z4 * high)));
}

/* For a normal, positive x: the logarithm of x * 2^doublings. */
static inline double log_scaled(double x, int doublings)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    int exponent = (int)((bits + ((uint64_t)1023 << 52) - BITS_OF_ROOT_HALF) >> 52) - 1023;
    double near_one = from_bits(bits - ((uint64_t)exponent << 52));
    doublings += exponent;
    return doublings * LN2_HIGH + (log_near_one(near_one - 1) + doublings * LN2_LOW);
}

double portable_log(double x)
{
    if (x >= DBL_MIN && x <= DBL_MAX)
        return log_scaled(x, 0);
    if (x > 0)
        return x < 1 ? log_scaled(x * 0x1p64, -64) : x;
    return x == 0 ? -INFINITY : NAN;
}

double portable_log1p(double x)
{
    if (fabs(x) < SMALL)
        return x - x * x * ((1. / 2 - x * (1. / 3)) + x * x * (1. / 4 - x * (1. / 5)));
    if (x > -0.29 && x < 0.41)
        return log_near_one(x);
    double sum = 1 + x;
    if (!(sum > 0 && sum <= DBL_MAX))
        return portable_log(sum);
    /* The second term makes up for what the sum has lost. */
    return log_scaled(sum, 0) + (x - (sum - 1)) / sum;
}

double portable_pow(double base, double exponent)
{
    if (base == 1 || exponent == 0)
        return 1;
    return exponent == 1 ? base : portable_exp(exponent * portable_log(base));
}
