"""The functions that stand in for the C library's, so that a seed gives one result everywhere."""

import math
import re
from decimal import Decimal, localcontext
from pathlib import Path

import numpy as np
import pytest

import netopt
from netopt._core import elementary
from netopt.maps.ground import distances, system_distances
from netopt.maps.trigonometry import arcsine, sine_and_cosine
from netopt.model.problem import fingerprint

RNG = np.random.default_rng(0)
TINY = 10 ** RNG.uniform(-20, 0, 400)
NEAR_ZERO = [*TINY, *-TINY, *RNG.uniform(-1, 1, 800)]


@pytest.mark.parametrize(
    ("function", "exact", "arguments"),
    [
        (elementary.exp, Decimal.exp, [*NEAR_ZERO, *RNG.uniform(-745, 709.7, 800)]),
        (elementary.expm1, lambda x: x.exp() - 1, [*NEAR_ZERO, *RNG.uniform(-50, 50, 800)]),
        (elementary.log, Decimal.ln, [*np.add(NEAR_ZERO, 1), *2 ** RNG.uniform(-1074, 1023, 800)]),
        (
            elementary.log1p,
            lambda x: (1 + x).ln(),
            [*NEAR_ZERO, *(TINY[TINY > 1e-15] - 1), *1 / TINY],
        ),
    ],
    ids=["exp", "expm1", "log", "log1p"],
)
def test_within_two_units_in_the_last_place(function, exact, arguments):
    with localcontext(prec=60):
        for x in arguments:
            truth = exact(Decimal(x))
            assert abs(Decimal(function(x)) - truth) <= 2 * Decimal(math.ulp(truth)), x


@pytest.mark.parametrize("name", ["exp", "expm1", "log", "log1p"])
def test_the_edges_are_those_of_the_standard(name):
    edges = [0, 1, -1, -2, 710, 1e300, -746, -1e300, 5e-324, math.inf, -math.inf, math.nan]
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(edges)
    found = list(map(getattr(elementary, name), edges))
    np.testing.assert_allclose(found, expected, rtol=5e-16, atol=0)


def test_powers():
    bases, exponents = 10 ** RNG.uniform(-15, 15, 500), RNG.uniform(-20, 20, 500)
    found = list(map(elementary.power, bases, exponents))
    np.testing.assert_allclose(found, bases**exponents, rtol=2e-13)
    edges = [(0, 0), (0, 2.5), (0, -1), (1, math.inf), (0.5, math.inf), (0.3, 1)]
    assert [elementary.power(*edge) for edge in edges] == [1, 0, math.inf, 1, 0, 0.3]


def test_the_core_calls_nothing_that_libraries_round_differently():
    calls = re.compile(r"\b(exp|log|pow|a?sin|a?cos|a?tan|hypot|cbrt|erf)(2|10|m1|1p|h)?f?\(")
    sources = list(Path(__file__).parents[2].glob("csrc/**/*.[ch]"))
    code = {path: re.sub(r"(?s)/\*.*?\*/", "", path.read_text("utf-8")) for path in sources}
    assert sources
    assert [path.name for path in sources if calls.search(code[path])] == []


def test_sines_and_arcsines():
    degrees = np.concatenate((RNG.uniform(-360, 360, 2000), np.arange(-360, 361, 45), [math.nan]))
    angles = np.radians(degrees)
    np.testing.assert_allclose(sine_and_cosine(degrees), (np.sin(angles), np.cos(angles)), 0, 1e-15)
    sines = np.concatenate((RNG.random(2000), TINY, 1 - TINY, [0, 1, math.nan]))
    np.testing.assert_allclose(arcsine(sines), np.arcsin(sines), rtol=1e-15)


def test_lengths_on_the_globe_have_these_bits_on_every_platform():
    lengths = netopt.load_example("europe").lengths
    assert int(np.bitwise_xor.reduce(lengths.view(np.uint64))) == 0xDD37E0EC7B0FF3


def test_a_fingerprint_has_the_lengths_that_earlier_releases_measured():
    problem = netopt.load_example("europe")
    ground = problem.network.coordinates, problem.network.ends, True
    former = system_distances(*ground)
    assert (former != problem.lengths).any()
    np.testing.assert_allclose(former, distances(*ground), rtol=1e-13)
    assert fingerprint(problem) == fingerprint(problem.replace(lengths=former))
