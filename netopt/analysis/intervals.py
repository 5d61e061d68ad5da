"""95% intervals for an unreliability."""

import math

_Z = 1.959963984540054
_TAIL = 0.025
_MOST_FOR_EXACT_SUM = 64


def _at_most(events: int, trials: int, chance: float) -> float:
    """The binomial distribution function."""
    term = total = math.exp(trials * math.log1p(-chance))
    odds = chance / (1 - chance)
    for count in range(events):
        term *= (trials - count) / (count + 1) * odds
        total += term
    return total


def _chance_where(events: int, trials: int, target: float) -> float:
    """The chance at which `events` or fewer happen with the probability `target`."""
    low, high = 0.0, min(1.0, (2 * events + 8) / trials)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if _at_most(events, trials, middle) > target else (low, middle)
    return (low + high) / 2


def _wilson(events: float, trials: int, z: float) -> float:
    spread = z * math.sqrt(events * (trials - events) / trials + z * z / 4)
    return (events + z * z / 2 + spread) / (trials + z * z)


def binomial_interval(failures: int, samples: int) -> tuple[float, float]:
    """Clopper and Pearson's interval, or for large counts Wilson's with a continuity correction."""
    if 2 * failures > samples:
        low, high = binomial_interval(samples - failures, samples)
        return 1 - high, 1 - low
    if failures > _MOST_FOR_EXACT_SUM:
        return _wilson(failures - 0.5, samples, -_Z), _wilson(failures + 0.5, samples, _Z)
    low = _chance_where(failures - 1, samples, 1 - _TAIL) if failures else 0.0
    return low, _chance_where(failures, samples, _TAIL)


def _gamma_quantile(mean: float, deviation: float, z: float) -> float:
    """By Wilson and Hilferty's cube root."""
    if mean == 0:
        return 0.0
    third = deviation / mean / 3
    return mean * max(0.0, 1 - third * third + z * third) ** 3


def rare_event_interval(
    mean: float, error: float, largest: float, samples: int, power: float
) -> tuple[float, float]:
    """Fay and Feuer's gamma interval for a skewed mean, with room for what was never sampled.

    Its upper end allows for one more sample as large as the largest. A cut of chance c turns up
    in a share c ** power of the samples, which bounds the probability of one that has not. The
    lower end allows for unseen samples of zero, which matters where all that were seen are equal.
    """
    one_more = largest / samples
    unseen_share = min(1.0, -math.log(_TAIL) / samples)
    low = min(_gamma_quantile(mean, error, -_Z), mean * (1 - unseen_share))
    high = _gamma_quantile(mean + one_more, math.hypot(error, one_more), _Z)
    return low, min(1.0, max(mean, high) + unseen_share ** (1 / power))
