"""Sines and arcsines that have the same bits on every machine, as a seeded search needs of lengths.

C libraries round theirs differently, and NumPy does so from one instruction set to the next. These
take only sums, products, quotients and roots, and are right to a few units in the last place.
"""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Taylor's series, by powers of the square, as far as a double can tell on the reduced ranges.
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in range(9)]
_COSINE = [(-1) ** k / math.factorial(2 * k) for k in range(10)]
_ARCSINE = [math.comb(2 * k, k) / (4**k * (2 * k + 1)) for k in range(12)]
_ARCSINE_RANGE = 0.2


def _series(terms: list[float], x: Floats) -> Floats:
    squares, total = x * x, np.full_like(x, terms[-1])
    for term in terms[-2::-1]:
        total *= squares
        total += term
    return total


def sine_and_cosine(degrees: Floats) -> tuple[Floats, Floats]:
    quarters = np.round(degrees / 90)
    rest = (degrees - 90 * quarters) * (math.pi / 180)
    sine, cosine = rest * _series(_SINE, rest), _series(_COSINE, rest)
    is_odd, sign = quarters % 2 == 1, np.where(quarters % 4 >= 2, -1, 1)
    return sign * np.where(is_odd, cosine, sine), sign * np.where(is_odd, -sine, cosine)


def arcsine(sines: Floats) -> Floats:
    """Of numbers from 0 to 1, in radians."""
    angles = sines * _series(_ARCSINE, sines)
    if (is_wide := sines > _ARCSINE_RANGE).any():
        wide = sines[is_wide]
        of_half = wide / np.sqrt(2 + 2 * np.sqrt((1 - wide) * (1 + wide)))
        angles[is_wide] = 2 * arcsine(of_half)
    return angles
