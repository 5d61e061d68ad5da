"""As in `math`, with the same bits on every machine. Whatever steers a search uses these."""

from netopt._core.native cimport (
    portable_exp,
    portable_expm1,
    portable_log,
    portable_log1p,
    portable_pow,
)


def exp(double x):
    return portable_exp(x)


def expm1(double x):
    return portable_expm1(x)


def log(double x):
    return portable_log(x)


def log1p(double x):
    return portable_log1p(x)


def power(double base, double exponent):
    return portable_pow(base, exponent)
