import gc
import itertools
import math
import pickle
import signal
import threading

import numpy as np
import pytest
from hypothesis import given
from shapes import (
    FIBRE_TYPES,
    close,
    complete,
    every_design,
    few_examples,
    grid,
    heuristic_alone,
    run_python,
    scattered,
)

import netopt
from netopt.search import incumbent, memetic
from netopt.testing import brute_force_design, problems

METHODS = ["memetic", "ga", "greedy", "branch-and-bound"]


def assert_honest(result):
    found = netopt.evaluate(result.problem, result.levels, method="exact")
    assert (result.cost, result.unreliability) == (found.cost[0], found.unreliability[0])
    assert result.feasible == found.feasible[0]
    assert sum(link.cost for link in result.links) == close(result.cost)


@given(problems() | problems(budget=True))
def test_every_method_reports_its_design_truly(problem):
    for method in METHODS[:3]:
        result = netopt.optimize(problem, method=method, generations=2, seed=1)
        assert (result.cost, result.reliability, result.unreliability) == close(
            brute_force_design(problem, result.levels)
        )
        assert result.status != "optimal"
        assert_honest(result)


@given(problems(max_sites=6, max_links=8) | problems(max_sites=6, max_links=8, budget=True))
@pytest.mark.unsanitized
@few_examples
def test_the_default_search_finds_small_optima(problem):
    found = netopt.evaluate(problem, every_design(problem))
    with heuristic_alone():
        alone = netopt.optimize(problem, seed=1)
    for result in alone, netopt.optimize(problem, seed=1):
        assert result.feasible == found.feasible.any()
        if problem.budget is not None and result.feasible:
            assert result.unreliability == close(found.unreliability[found.feasible].min(), 1e-9)
        elif result.feasible:
            assert result.cost == close(found.cost[found.feasible].min())


@pytest.mark.parametrize(
    "problem",
    [
        netopt.load_example("source-sink"),
        scattered(9, [(0.9, 1)]),
        scattered(7, FIBRE_TYPES, 0.999, terminals=[0, 1, 2], node_p={3: 0.99, 4: 0.999}),
        scattered(6, FIBRE_TYPES, None, budget=130_000),
        scattered(7, FIBRE_TYPES, 0.999, existing={(0, 1): 1, (1, 2): 1, (2, 6): 2}),
    ],
    ids=["source-sink", "one type", "relays", "budget", "existing"],
)
def test_the_default_search_reaches_proved_optima(problem):
    proved = netopt.optimize(problem, method="branch-and-bound", seed=9)
    assert proved.status == "optimal"
    with heuristic_alone():
        alone = netopt.optimize(problem, seed=1)
    for result in alone, netopt.optimize(problem, seed=1):
        assert (result.cost, result.unreliability) == close((proved.cost, proved.unreliability))
        assert result.stopped_by == "converged"


@pytest.mark.unsanitized
def test_the_chapters_ga_comes_near_on_ten_nodes():
    result = netopt.optimize(netopt.load_example("ten-node"), method="ga", seed=1)
    assert len(result.history) == 1201
    assert result.cost <= 1.08 * 5605.3047
    assert_honest(result)


@pytest.mark.parametrize("method", METHODS)
def test_one_seed_gives_one_result_on_any_threads(method):
    problem = scattered(11)
    one = netopt.optimize(problem, method=method, generations=3, threads=1)
    assert one == netopt.optimize(problem, method=method, generations=3, threads=3, seed=one.seed)
    assert [generation.generation for generation in one.history] == [0, 1, 2, 3]
    costs = [generation.cost for generation in one.history if generation.feasible]
    assert costs == sorted(costs, reverse=True)
    assert pickle.loads(pickle.dumps(one)) == one


def test_one_seed_gives_one_proof_on_any_threads():
    keywords = {"method": "branch-and-bound", "seed": 1}
    one, three = (netopt.optimize(scattered(9), threads=n, **keywords) for n in (1, 3))
    assert one.status == "optimal"
    assert one == three


@pytest.mark.parametrize("method", METHODS)
def test_an_impossible_floor_is_infeasible_at_once(method):
    result = netopt.optimize(scattered(5, floor=0.9999), method=method)
    assert (result.status, result.history, result.lower_bound) == ("infeasible", (), math.inf)
    assert result.reliability == netopt.reliability(complete(5), 0.9).value


@pytest.mark.parametrize(
    "problem",
    [
        scattered(40, floor=1),
        scattered(300, floor=0.9, node_p=0.99),
        netopt.Problem(grid(25), [(0.9, 1)], 0.999, lengths=1),
    ],
    ids=["certainty", "failing sites", "weak corner"],
)
def test_infeasibility_is_proved_where_the_full_network_is_too_hard(problem):
    assert netopt.optimize(problem, seed=1).status == "infeasible"


def test_an_estimated_miss_is_not_called_infeasible():
    result = netopt.optimize(netopt.Problem(grid(25), [(0.9, 1)], 0.9, lengths=1), seed=1)
    assert (result.status, result.stopped_by, result.exact) == ("not-found", "unreachable", False)


@pytest.mark.parametrize("floor", [0.95, 0.99999])
def test_sampled_designs_are_confirmed(monkeypatch, floor):
    monkeypatch.setattr(memetic, "_exact_limit", lambda work: 0)
    monkeypatch.setattr(incumbent, "_CHECKS", tuple((0, goal) for _, goal in incumbent._CHECKS))
    problem = scattered(14, floor=floor)
    result = netopt.optimize(problem, generations=1, seed=1)
    assert (result.status, result.exact) == ("feasible", False)
    assert floor <= result.low < result.reliability < result.high
    assert netopt.reliability(result.to_network(), method="exact").value >= floor


def test_bounded_designs_need_no_margin(monkeypatch):
    """Samples would keep a design about a tenth of the allowed unreliability clear of the floor."""
    monkeypatch.setattr(memetic, "_exact_limit", lambda work: 0)
    problem = scattered(30, FIBRE_TYPES, floor=0.99999)
    result = netopt.optimize(problem, generations=2, seed=1)
    assert 0.97e-5 < result.unreliability <= 1e-5


def test_far_clusters_are_joined_strongly_enough():
    rng = np.random.default_rng(0)
    points = np.concatenate([rng.random((18, 2)), rng.random((18, 2)) + 50])
    result = netopt.optimize(
        netopt.Problem.from_coordinates(points, [(0.9, 1)], 0.99995), generations=1, seed=1
    )
    assert result.status == "feasible"
    assert sum(link.length > 10 for link in result.links) == 5


def test_existing_links_are_free_stay_and_are_upgraded_at_the_difference():
    problem = netopt.Problem(
        [(0, 1)], [(0.7, 8), (0.9, 14)], 0.7, lengths=10, fixed_costs=500, existing=[1]
    )
    assert netopt.optimize(problem, seed=1).cost == 0
    upgraded = netopt.optimize(problem.replace(min_reliability=0.9), seed=1)
    assert (upgraded.cost, upgraded.links[0].level, upgraded.links[0].existing) == (60, 2, 1)


@pytest.mark.parametrize("goal", [{"min_reliability": 0.5}, {"budget": 0}])
def test_a_search_ends_where_everything_is_free(goal):
    result = netopt.optimize(
        netopt.Problem(complete(4), [(0.8, 0), (0.9, 0)], lengths=1, **goal), seed=1
    )
    assert (result.status, result.cost) == ("feasible", 0)


def test_a_budget_and_a_floor_together():
    both = netopt.load_example("five-node").replace(budget=3000, min_reliability=0.99)
    assert netopt.optimize(both, seed=1).status == "not-found"
    assert netopt.optimize(both, method="branch-and-bound", seed=1).status == "infeasible"
    assert netopt.optimize(both.replace(budget=3754, min_reliability=0.99), seed=1).cost == 3754


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_no_worse_than_an_initial_design(method):
    problem = scattered(9)
    good = netopt.optimize(problem, generations=3, seed=1)
    for initial in (good, [good], good.levels, [np.zeros(36, int), good.levels]):
        assert (
            netopt.optimize(problem, method=method, generations=0, initial=initial, seed=2).cost
            <= good.cost
        )


@pytest.mark.parametrize("method", METHODS)
def test_a_callback_sees_each_generation_and_stops_the_run(method):
    seen = []
    result = netopt.optimize(
        scattered(12), method=method, seed=1, callback=lambda g: seen.append(g) or len(seen) == 3
    )
    assert (result.stopped_by, result.history) == ("callback", tuple(seen))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seconds", [1e-9, 0.3])
def test_a_time_limit_ends_the_run_with_a_result(method, seconds):
    result = netopt.optimize(scattered(120), method=method, time_limit=seconds, seed=1)
    assert result.stopped_by == "time_limit"
    assert result.status in ("feasible", "not-found")


@pytest.fixture
def interrupt_soon():
    """Ctrl-C, as a timer. The work that each test starts would take hours."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    # Hypothesis leaves a callback in the collector, and Python drops an exception raised in one.
    gc.disable()
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    timer.start()
    yield
    timer.cancel()
    gc.enable()
    signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupt_ends_a_loop_of_runs_and_holds_the_best_design(method, interrupt_soon):
    problem = scattered(30 if method == "branch-and-bound" else 12)
    with pytest.raises(KeyboardInterrupt) as caught:
        [netopt.optimize(problem, method=method, generations=10**9, seed=s) for s in range(9)]
    result = caught.value.result
    assert (result.seed, result.stopped_by) == (0, "interrupt")
    assert_honest(result)
    assert pickle.loads(pickle.dumps(caught.value)).result == result


@pytest.mark.parametrize(
    "work",
    [
        lambda: netopt.reliability(complete(30), 0.9, method="backtracking"),
        lambda: netopt.reliability(complete(23), 0.9, method="subsets"),
        lambda: netopt.reliability(grid(13, 4000), 0.9, method="frontier"),
        lambda: netopt.reliability(grid(30), 0.9, method="monte-carlo", samples=10**15),
        lambda: netopt.reliability(grid(30), 0.99, method="rare-event", samples=10**15),
        lambda: netopt.evaluate(scattered(22), np.eye(231, dtype=int) + 1, method="exact"),
    ],
    ids=["backtracking", "subsets", "frontier", "monte-carlo", "rare-event", "evaluate"],
)
def test_an_interrupt_stops_compiled_calls(work, interrupt_soon):
    with pytest.raises(KeyboardInterrupt):
        work()


def test_nothing_is_printed_unless_asked(capfd):
    netopt.optimize(scattered(6), generations=1)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "memetik"}, "did you mean 'memetic'"),
        ({"params": netopt.GAParams()}, "for method 'ga'"),
        ({"method": "ga", "params": {}}, "GAParams"),
        ({"generations": -1}, "at least 0"),
        ({"time_limit": 0}, "greater than 0"),
        ({"initial": [1, 2]}, "10 levels"),
        ({"callback": 3}, "function"),
    ],
)
def test_bad_arguments(keywords, message):
    with pytest.raises(netopt.InputError, match=message):
        netopt.optimize(scattered(5), **keywords)


@given(problems())
@pytest.mark.unsanitized
@few_examples
def test_a_front_holds_no_dominated_point(problem):
    front = netopt.pareto(problem, points=5, seed=1, method="branch-and-bound")
    found = netopt.evaluate(problem, every_design(problem))
    connecting = found.cost[found.reliability > 0]
    assert [result.cost for result in front[:1]] == close(sorted(connecting)[:1])
    for cheaper, dearer in itertools.pairwise(front):
        assert cheaper.cost < dearer.cost
        assert (
            cheaper.unreliability > dearer.unreliability or cheaper.reliability < dearer.reliability
        )
    for result in front:
        as_good = (found.unreliability <= result.unreliability) & (
            found.reliability >= result.reliability
        )
        assert found.cost[as_good].min() >= result.cost - 1e-9


@pytest.mark.unsanitized
def test_a_front_runs_from_the_cheapest_tree_to_the_best_that_can_be_had():
    front = netopt.pareto(netopt.load_example("five-node"), seed=1)
    assert front[0].cost == 8 * (25 + 29 + 32 + 34)
    assert 3754 in [result.cost for result in front]
    assert front[-1].reliability == close(netopt.reliability(complete(5), 0.9).value)
    chosen = netopt.pareto(netopt.load_example("five-node"), floors=[0.95, 0.9, 0.99999], seed=1)
    assert [result.cost for result in chosen] == [2184, 2634]


def test_a_front_gives_a_search_the_time_that_its_first_design_needs(monkeypatch):
    def slow_optimize(problem, time_limit, **keywords):
        limits.append(time_limit)
        if time_limit < 200:
            return netopt.optimize(problem, time_limit=1e-9, **keywords)
        return netopt.optimize(problem, generations=1, **keywords)

    limits = []
    monkeypatch.setattr("netopt.search.pareto.optimize", slow_optimize)
    assert len(netopt.pareto(scattered(5), time_limit=1000, seed=1)) > 3
    assert limits[0] < 200


@pytest.mark.parametrize(
    "call",
    [
        "netopt.optimize(netopt.load_example('europe'), generations=10**9)",
        "netopt.reliability(links, 0.9, method='backtracking')",
    ],
)
@pytest.mark.unsanitized
def test_ctrl_c_works_inside_asyncio_run(call):
    printed = run_python(
        f"""
        import asyncio, itertools, signal, threading, netopt

        async def main():
            links = list(itertools.combinations(range(30), 2))
            netopt.optimize, netopt.load_example
            handler = signal.getsignal(signal.SIGINT)
            threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
            try:
                {call}
            except KeyboardInterrupt as interrupt:
                await asyncio.sleep(0)
                return hasattr(interrupt, "result"), signal.getsignal(signal.SIGINT) is handler

        signal.signal(signal.SIGINT, signal.default_int_handler)
        print(*asyncio.run(main()))
        """
    )
    assert printed == f"{'optimize' in call} True"
