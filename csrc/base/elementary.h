/* Exponentials and logarithms that give the same bits on every machine.
 *
 * C libraries round these differently, and glibc does so from one processor to the next. A search
 * breaks ties by the last bit, and then takes another course. These use only the operations that
 * IEEE 754 defines exactly, and are within two units in the last place. */
#ifndef NETOPT_ELEMENTARY_H
#define NETOPT_ELEMENTARY_H

double portable_exp(double x);
double portable_expm1(double x);
double portable_log(double x);
double portable_log1p(double x);
/* The base must not be negative. The error grows with the result's logarithm, to 2e-13 at most. */
double portable_pow(double base, double exponent);

#endif
