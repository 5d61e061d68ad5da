"""The try at searching every design, with which the default search ends a small problem."""

import time

import pytest
from proving import best_by_enumeration
from shapes import CHAPTER_TYPES, FIBRE_TYPES, close, complete, heuristic_alone, scattered

import netopt
from netopt.model.compiled import compiled
from netopt.search import memetic
from netopt.search.planes import Planes


@pytest.fixture
def attempts(monkeypatch):
    def recording(*arguments):
        made.append(try_shortcut(*arguments))
        return made[-1]

    made, try_shortcut = [], memetic.try_shortcut
    monkeypatch.setattr(memetic, "try_shortcut", recording)
    return made


@pytest.mark.parametrize("seed", range(9))
def test_the_smallest_problems_end_at_once_with_the_best_design(seed):
    problem = scattered(4, floor=[0.7, 0.9, 0.98][seed % 3], seed=seed)
    if seed > 5:
        problem = problem.replace(budget=8 * problem.lengths.sum())
    result = netopt.optimize(problem, seed=seed)
    assert (len(result.history), result.stopped_by, result.status) == (2, "converged", "feasible")
    found = result.unreliability if problem.budget else result.cost
    assert found == close(best_by_enumeration(problem))


@pytest.mark.parametrize(("sites", "seed"), [(7, 0), (7, 1), (8, 2), (9, 0), (9, 3)])
def test_a_finished_try_is_no_worse_than_a_long_search(attempts, sites, seed):
    problem = scattered(sites, seed=seed, node_p={0: 0.999}, existing={(0, 1): 1})
    result = netopt.optimize(problem, seed=1, threads=1)
    assert [attempt.is_finished for attempt in attempts] == [True]
    assert len(result.history) == (2 if sites < 9 else 3)
    assert result == netopt.optimize(problem, seed=1, threads=3)
    found = netopt.evaluate(problem, result.levels)
    assert (found.feasible[0], found.unreliability[0]) == (True, result.unreliability)
    with heuristic_alone():
        assert result.cost <= netopt.optimize(problem, seed=2).cost * (1 + 1e-12)


@pytest.mark.parametrize(
    "problem",
    [
        netopt.Problem(complete(11), CHAPTER_TYPES, 0.95, lengths=1),
        scattered(11, FIBRE_TYPES, 0.9999),
    ],
    ids=["prices that tie", "a large tree"],
)
def test_a_hopeless_try_is_given_up_early(attempts, problem):
    result = netopt.optimize(problem, seed=1)
    assert [(attempt.is_finished, attempt.nodes < 500) for attempt in attempts] == [(False, True)]
    assert (result.feasible, len(result.history) > 3) == (True, True)


def test_where_prices_tie_the_heuristic_goes_first():
    problem = netopt.Problem(complete(7), CHAPTER_TYPES, 0.95, lengths=1)
    unequal = problem.replace(lengths=range(1, 22))
    assert [memetic.generation_for_shortcut(compiled(p)) for p in (problem, unequal)] == [2, 1]


def test_relays_and_large_problems_are_left_to_the_heuristic(attempts):
    for problem in scattered(6, terminals=range(4)), scattered(12):
        assert netopt.optimize(problem, seed=1, generations=3).feasible
    assert [attempt.nodes for attempt in attempts] == [0]


def test_a_try_that_the_clock_stops_loses_nothing(monkeypatch, tmp_path):
    def out_of_time(planes, stage, work):
        planes._prover  # noqa: B018
        while planes._setting.control.seconds_left > 0:
            time.sleep(0.01)
        return next_round(planes, stage, work)

    problem, path, next_round = scattered(10), tmp_path / "search.json", Planes.next_round
    before = netopt.optimize(problem, seed=1, generations=1, checkpoint=path)
    with monkeypatch.context() as patch:
        patch.setattr(Planes, "next_round", out_of_time)
        cut = netopt.optimize(problem, time_limit=0.3, checkpoint=path)
    assert (cut.stopped_by, cut.cost <= before.cost) == ("time_limit", True)
    assert netopt.optimize(problem, checkpoint=path) == netopt.optimize(problem, seed=1)
