import pytest
from hypothesis import Phase, find, settings
from shapes import TRIANGLE, close, complete

import netopt
from netopt.testing import brute_force, check_reliability, networks, problems


def test_the_oracle_against_closed_forms():
    assert brute_force(TRIANGLE, 0.9) == close((0.972, 0.028))
    assert brute_force(TRIANGLE, 0.9, terminals=["a", "b"], node_p={"c": 0.5}).value == close(
        0.9405
    )
    with pytest.raises(netopt.LimitError):
        brute_force(complete(8), 0.9)


def merging_parallel_links(network):
    first = {frozenset(link): index for index, link in enumerate(network.links)}
    kept = sorted(first.values())
    simple = netopt.Network([network.links[i] for i in kept], network.nodes, p=network.p[kept])
    return netopt.reliability(simple, terminals=network.terminals)


@pytest.mark.parametrize(
    ("wrong", "law"),
    [
        (lambda network: 2, "range"),
        (
            lambda network: netopt.reliability(network, terminals=[0, len(network.nodes) // 2]),
            "is broken",
        ),
        (lambda network: netopt.reliability(network, 1 - network.p), "monotonicity"),
        (lambda network: netopt.reliability(network).value ** 2, "deletion-contraction"),
        (merging_parallel_links, "is broken"),
        (lambda network: 0.5, "enumeration"),
    ],
)
def test_a_wrong_function_is_caught(wrong, law):
    with pytest.raises(AssertionError, match=law):
        check_reliability(wrong)


def smallest(strategy, condition):
    phases = Phase.generate, Phase.shrink
    return find(strategy, condition, settings=settings(max_examples=500, phases=phases))


def test_the_strategies_shrink_to_the_smallest_case():
    network = smallest(networks(), lambda network: 0 < netopt.reliability(network).value < 1)
    assert (network.links, network.p.tolist()) == (((0, 1),), [0.5])
    assert len(smallest(problems(), lambda problem: problem.existing.any()).links) == 1


def test_the_strategy_reaches_past_the_reductions():
    assert smallest(networks(), lambda network: netopt.reliability(network).method != "reductions")
