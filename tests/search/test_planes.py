"""The prover on tangent planes, alone: a heuristic's design would hide a false cut."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from shapes import FIBRE_TYPES, close, complete, every_design, ring, scattered

import netopt
from netopt._core.planes import derivatives
from netopt.analysis.inputs import graph_of
from netopt.analysis.resources import control_for_designs
from netopt.model.compiled import compiled
from netopt.model.goal import Standing
from netopt.search import planes
from netopt.search.incumbent import checked
from netopt.search.proofs import objective_of
from netopt.search.strategy import Setting, Stage
from netopt.testing import brute_force, problems


def plane_at(links, strengths):
    graph = graph_of(netopt.Network(links), 0.5, None, None)
    return derivatives(graph, control_for_designs(None, 1), np.array(strengths, float))


def hazard(links, strengths):
    found = netopt.reliability(links, -np.expm1(-np.asarray(strengths)), method="subsets")
    return -math.log(found.value) if found.value < 0.5 else -math.log1p(-found.unreliability)


def random_graph(rng, nodes, chords):
    return ring(nodes) + [rng.choice(nodes, 2, replace=False).tolist() for _ in range(chords)]


@pytest.mark.parametrize("seed", range(6))
def test_the_derivatives_equal_enumeration(seed):
    rng = np.random.default_rng(seed)
    links = random_graph(rng, 3 + seed // 2, 3)
    strengths = rng.uniform(0, 3, len(links))
    p = -np.expm1(-strengths)
    found, pulls, curvature, pair_pulls = plane_at(links, strengths)
    whole = brute_force(links, p).value
    assert found == close(-math.log(whole))
    for a, b in complete(len(pair_pulls)):
        assert pair_pulls[a, b] == close(
            brute_force([*links, (a, b)], [*p, 1]).value / whole - 1, 1e-9
        )
    for link, step in enumerate(1e-5 * np.eye(len(links))):
        above, below = plane_at(links, strengths + step), plane_at(links, strengths - step)
        assert pulls[link] == close((below[0] - above[0]) / 2e-5, 1e-6)
        assert curvature[link] == pytest.approx((below[1] - above[1]) / 2e-5, abs=1e-7)


@pytest.mark.parametrize("scale", [0.01, 1, 9])
def test_the_pulls_of_absent_links_on_a_larger_graph(scale):
    rng = np.random.default_rng(0)
    links = random_graph(rng, 20, 14)
    strengths = scale * rng.uniform(0.5, 1.5, len(links))
    p = -np.expm1(-strengths)
    pair_pulls, whole = plane_at(links, strengths)[3], netopt.reliability(links, p).value
    for a, b in complete(20):
        slope = netopt.importance([*links, (a, b)], [*p, 0])[-1]
        assert pair_pulls[a, b] == close(slope / whole, 1e-8)


@pytest.mark.parametrize("scale", [0.02, 0.5, 3, 10])
def test_every_plane_holds_at_random_designs(scale):
    rng = np.random.default_rng(1)
    for _ in range(40):
        nodes = int(rng.integers(3, 8))
        links = random_graph(rng, nodes, int(rng.integers(6)))
        strengths = scale * rng.uniform(0.2, 1, len(links))
        height, pulls, _, pair_pulls = plane_at(links, strengths)
        everything = links + complete(nodes)
        start = np.r_[strengths, np.zeros(len(complete(nodes)))]
        pulls = np.r_[pulls, [pair_pulls[pair] for pair in complete(nodes)]]
        for reach in (0.001, 0.1, 1):
            design = np.abs(start + reach * scale * rng.normal(size=len(start)))
            assert hazard(everything, design) >= height - pulls @ (design - start) - 1e-11 * height


def prove(problem, start, garble=None):
    """The final objective and every bound on the way; None where planes do not apply."""
    ready, control = compiled(problem), control_for_designs(None, 1)
    prover = planes.Planes(Setting(ready, control, 0))
    stage, bounds = Stage(checked(ready, np.array(start, np.uint8), control, 0)), []
    if not prover.apply(stage):
        return None
    while not stage.ends_with:
        stage = prover.next_round(stage)
        assert not stage.counters["is_stuck"]
        bounds.append(stage.lower_bound)
        if garble and stage.arrays:
            garble(stage.arrays["nodes"].view(prover._node))
    counts = ready.goal.is_met(stage.best.standing)
    return objective_of(ready.goal, stage.best.standing) if counts else math.inf, bounds


def assert_sound(problem, garble=None):
    """Returns how many proofs it has checked."""
    goal, designs = compiled(problem).goal, every_design(problem)
    found = netopt.evaluate(problem, designs, method="exact")
    rows = np.flatnonzero(found.feasible)
    keys = (-found.reliability, found.unreliability) if goal.has_budget else (found.cost,)
    rows = rows[np.lexsort([key[rows] for key in keys])]
    optimum = shown = math.inf
    if len(rows):
        best = Standing(*(column[rows[0]] for column in found[:3]))
        optimum, shown = objective_of(goal, best), goal.objective(best)
    starts = [
        problem.existing,
        *designs[rows[[1, 2, len(rows) // 2, -1]] if len(rows) > 2 else rows],
    ]
    proofs = [proof for start in starts if (proof := prove(problem, start, garble))]
    for objective, bounds in proofs:
        assert objective == close(optimum, 1e-9)
        assert max(bounds) <= shown * (1 + 1e-12)
    return len(proofs)


def hard_problem(seed):
    """Its goal is just that of one of its designs, so a bound has no slack to hide in."""
    rng = np.random.default_rng(seed)
    sites, kinds = int(rng.integers(3, 7)), int(rng.integers(1, 4))
    count = {1: 12, 2: 8, 3: 6}[kinds]
    pairs = rng.permutation(complete(sites) * (1 + (seed % 9 == 0)))[:count]
    chances = [
        [0.6, 0.7, 0.8, 0.9],
        [0.99, 0.999, 0.9999, 1 - 1e-9],
        [0, 1e-6, 0.01, 0.3],
        [0.5, 0.9, 1 - 1e-12, 1],
    ][seed % 4]
    prices = [[8, 10, 14], [0, 1, 5], [1000, 1001, 1003], [1e-9, 1, 1e9], [1e-30, 3e-30]][seed % 5]
    lengths = [
        rng.random(len(pairs)),
        rng.integers(1, 4, len(pairs)),
        10 ** rng.uniform(-6, 6, len(pairs)),
    ]
    problem = netopt.Problem(
        netopt.Network(pairs, range(sites)),
        list(zip(rng.choice(chances, kinds), rng.choice(prices, kinds), strict=True)),
        0.5,
        lengths=lengths[seed % 3],
        node_p=rng.choice([1, 0.999], sites) if seed % 7 == 0 else None,
        fixed_costs=rng.integers(0, 3, len(pairs)) * (seed % 11 == 0),
        existing={0: 1} if seed % 13 < 3 else None,
        own_types={1: [(0.95, prices[1])]} if seed % 17 < 3 else None,
    )
    design = netopt.evaluate(problem, rng.choice(every_design(problem), 6))
    pick = design.reliability.argmax()
    if rng.random() < 0.35:
        return problem.replace(budget=design.cost[pick])
    return problem.replace(min_reliability=design.reliability[pick])


@pytest.mark.parametrize("first_seed", range(0, 400, 100))
def test_equals_enumeration_from_any_design(first_seed):
    assert (
        sum(assert_sound(hard_problem(seed)) for seed in range(first_seed, first_seed + 100)) > 200
    )


@given(problems(max_links=8) | problems(max_links=8, budget=True))
def test_equals_enumeration_wherever_planes_apply(problem):
    assert_sound(problem)


@pytest.mark.parametrize("steps", [0, 1])
def test_a_poor_solver_weakens_the_bounds_and_cuts_off_nothing(monkeypatch, steps):
    def garble(nodes):
        nodes["strengths"] = rng.uniform(-1, 5, nodes["strengths"].shape)
        nodes["exchange"] = rng.choice([0, np.nan, 1e-20, 1, 1e20], nodes.shape)

    rng = np.random.default_rng(0)
    monkeypatch.setattr(planes, "_NEWTON_STEPS", steps)
    assert sum(assert_sound(hard_problem(seed), garble) for seed in range(60)) > 120


def test_a_crowded_tree_is_finished_depth_first(monkeypatch):
    monkeypatch.setattr(planes, "_MOST_BYTES", 0)
    monkeypatch.setattr(planes, "_ROOM_BYTES", 0)
    assert sum(assert_sound(hard_problem(seed)) for seed in range(30)) > 60


@pytest.mark.parametrize(
    "problem",
    [
        scattered(7),
        scattered(7, FIBRE_TYPES, 1 - 1e-9, seed=1),
        scattered(7, FIBRE_TYPES, None, seed=2, budget=150_000),
        scattered(10, [(0.9, 1)], seed=3),
    ],
    ids=["three types", "nine nines", "budget", "one type"],
)
@pytest.mark.unsanitized
def test_the_two_provers_agree_past_enumeration(monkeypatch, problem):
    start = netopt.optimize(problem, method="ga", generations=20, seed=1)
    objective, _ = prove(problem, start.levels)
    monkeypatch.setattr(planes, "_MOST_CANDIDATES", 0)
    other = netopt.optimize(problem, method="branch-and-bound", seed=1)
    assert other.status == "optimal"
    assert objective == close(
        other.cost if problem.budget is None else -math.log(other.reliability), 1e-9
    )
    assert other.levels.tolist() != start.levels.tolist() or len(problem.link_types) == 1


def test_planes_are_not_used_with_relays():
    assert prove(scattered(5, terminals=[0, 1, 2]), [3] * 10) is None


def test_ten_node_is_proved_from_no_design():
    assert prove(netopt.load_example("ten-node"), [0] * 45)[0] == close(5605.3047, 1e-8)


@pytest.mark.unsanitized
def test_a_gap_stops_the_search_and_claims_no_optimum():
    problem = scattered(14)
    result = netopt.optimize(problem, method="branch-and-bound", gap=0.03, seed=1)
    assert (result.status, result.stopped_by) == ("feasible", "gap")
    assert 0 < result.gap == close(result.cost / result.lower_bound - 1)
    assert result.gap <= 0.03
    assert result == netopt.optimize(
        problem, method="branch-and-bound", gap=0.03, seed=1, threads=1
    )
    with pytest.raises(netopt.InputError, match="proves no bound"):
        netopt.optimize(problem, gap=0.03)


@pytest.mark.unsanitized
def test_the_bound_rises_and_survives_a_checkpoint(tmp_path):
    keywords = {"method": "branch-and-bound", "seed": 1}
    problem, path = scattered(16), tmp_path / "proof"
    results = [
        netopt.optimize(problem, generations=count, checkpoint=path, **keywords)
        for count in (5, 15, 25)
    ]
    assert all(a.lower_bound < b.lower_bound for a, b in itertools.pairwise(results))
    assert results[-1] == netopt.optimize(problem, generations=25, **keywords)
    cut = netopt.optimize(problem, time_limit=0.1, checkpoint=path, **keywords)
    again = netopt.optimize(problem, generations=0, checkpoint=path, **keywords)
    assert again.lower_bound == cut.lower_bound >= results[-1].lower_bound
