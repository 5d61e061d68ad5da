"""Hypothesis strategies. They shrink towards few nodes, few links and round numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from netopt.errors import InputError
from netopt.model import checks
from netopt.model.compiled import compiled
from netopt.model.link_type import LinkType
from netopt.model.network import Network
from netopt.model.problem import Problem
from netopt.model.risk import Risk

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy

_ROUND_CHANCES = (0.5, 0.9, 0.99, 1.0, 0.0, 1 - 1e-5, 1e-3)


def _chances() -> SearchStrategy[float]:
    from hypothesis import strategies as st

    return st.sampled_from(_ROUND_CHANCES) | st.integers(1, 999).map(lambda n: n / 1000)


def _draw_links(
    draw: DrawFn, nodes: int, least: int, most: int, loops: bool, value: SearchStrategy[Any]
) -> list[tuple[tuple[int, int], Any]]:
    """Each link carries its own value, so that the shrinker can delete the two together."""
    from hypothesis import strategies as st

    pairs = [(a, b) for b in range(nodes) for a in range(b)]
    # Left to chance, nearly all graphs would be too sparse to get past the reductions.
    simple = draw(st.booleans()) and bool(pairs)
    if simple:
        most = min(most, len(pairs))
    elif loops:
        pairs += [(node, node) for node in range(nodes)]
    least = max(least, most - draw(st.integers(0, most))) if simple else least
    link = st.tuples(st.sampled_from(pairs), value)
    unique_by = (lambda drawn: drawn[0]) if simple else None
    return draw(st.lists(link, min_size=least, max_size=most, unique_by=unique_by))


def _draw_roles(draw: DrawFn, nodes: int, terminals: bool, failing_nodes: bool) -> dict[str, Any]:
    from hypothesis import strategies as st

    roles: dict[str, Any] = {}
    if terminals and draw(st.booleans()):
        roles["terminals"] = draw(st.sets(st.integers(0, nodes - 1), min_size=1))
    if failing_nodes:
        roles["node_p"] = draw(st.dictionaries(st.integers(0, nodes - 1), _chances(), max_size=3))
    return roles


def _risks(nodes: int, links: list[tuple[int, int]]) -> SearchStrategy[Risk]:
    from hypothesis import strategies as st

    chance, node = _chances().map(lambda p: 1 - p), st.integers(0, nodes - 1)
    of_nodes = st.builds(Risk, chance, nodes=st.lists(node, min_size=1, max_size=2))
    if not links:
        return of_nodes
    link = st.integers(0, len(links) - 1) | st.sampled_from(links)
    some_links = st.lists(link, min_size=1, max_size=4)
    return st.one_of(
        st.builds(Risk, chance, some_links),
        st.builds(Risk, chance, some_links, st.lists(node, max_size=1)),
        of_nodes,
    )


def networks(
    *,
    max_nodes: int = 6,
    max_links: int = 10,
    terminals: bool = True,
    failing_nodes: bool = False,
    sources: bool = False,
    max_risks: int = 0,
) -> SearchStrategy[Network]:
    """Networks that hold their own `p`, on the nodes 0, 1, 2 and so on.

    They may be disconnected, and have parallel links, self-loops, and p of 0 or 1. With `terminals`
    false, they have the usual terminals. With `sources`, each has one source or more. Their risks
    may overlap, and hold nodes as well as links.

    >>> from hypothesis import find
    >>> find(networks(), lambda network: len(network.links) > 0).p.shape
    (1,)
    """
    from hypothesis import strategies as st

    checks.whole_number(max_nodes, "max_nodes", least=1)
    checks.whole_number(max_links, "max_links")
    checks.whole_number(max_risks, "max_risks")

    @st.composite
    def network(draw: DrawFn) -> Network:
        nodes = draw(st.integers(1, max_nodes))
        links = _draw_links(draw, nodes, 0, max_links, True, _chances())
        roles = _draw_roles(draw, nodes, terminals, failing_nodes)
        if sources:
            roles["sources"] = draw(st.sets(st.integers(0, nodes - 1), min_size=1, max_size=3))
        if max_risks:
            risks = _risks(nodes, [ends for ends, _ in links])
            roles["risks"] = draw(st.lists(risks, max_size=max_risks))
        return Network([ends for ends, _ in links], range(nodes), p=[p for _, p in links], **roles)

    return network()


def _draw_plan(
    draw: DrawFn, sites: int, links: list[tuple[int, int]], terminals: set[int] | None
) -> dict[str, Any]:
    from hypothesis import strategies as st

    site, ports = st.integers(0, sites - 1), st.sampled_from([3, 2, 1])
    plan: dict[str, Any] = {
        "risks": draw(st.lists(_risks(sites, links), max_size=2)),
        "max_degree": draw(st.none() | ports | st.dictionaries(site, ports, max_size=2)),
        "no_single_failure": draw(st.booleans()),
    }
    if draw(st.booleans()):
        plan["sources"] = draw(st.sets(site, min_size=1, max_size=min(2, sites - 1)))
        if draw(st.booleans()):
            promised = st.sampled_from(sorted(terminals or range(sites)))
            plan["min_site_reliability"] = draw(
                _chances() | st.dictionaries(promised, _chances(), min_size=1)
            )
    return plan


def _draw_mean(draw: DrawFn, sites: int, options: dict[str, Any]) -> dict[str, Any]:
    from hypothesis import strategies as st

    weights = st.lists(st.sampled_from([1, 0, 3, 100]), min_size=sites, max_size=sites).filter(any)
    maximizes = "budget" in options and draw(st.integers(0, 3)) < 3
    return {
        "sources": options.get("sources") or [draw(st.integers(0, sites - 1))],
        "weights": draw(st.none() | weights),
        "maximize": "mean" if maximizes else "all",
        "min_mean_reliability": draw(st.none() | _chances() if maximizes else _chances()),
    }


def problems(
    *,
    max_sites: int = 5,
    max_links: int = 7,
    max_types: int = 2,
    budget: bool = False,
    extras: bool = True,
    planning: bool = False,
    mean: bool = False,
) -> SearchStrategy[Problem]:
    """Problems with a minimum reliability, or with a budget. They need not be feasible.

    `extras` allows relays, failing nodes, fixed costs, links' own types and existing links.
    `planning` allows any mix of rates, sources, risks, targets for sites, limits on ports and
    `no_single_failure`. With `mean`, each has sources, and a budget or a target for the mean.

    >>> from hypothesis import find
    >>> find(problems(budget=True), lambda problem: True).budget
    0.0
    """
    from hypothesis import strategies as st

    checks.whole_number(max_sites, "max_sites", least=2)
    checks.whole_number(max_links, "max_links", least=1)
    checks.whole_number(max_types, "max_types", least=1)
    fixed = st.sampled_from([0, 0, 3]) if extras else st.just(0)
    kinds = st.builds(LinkType, _chances(), st.integers(0, 9), fixed)
    if planning:
        kinds |= st.builds(
            LinkType,
            unit_cost=st.integers(0, 9),
            unit_failure_rate=st.integers(1, 20),
            repair_hours=st.integers(1, 48),
        )
    menus = st.lists(kinds, min_size=1, max_size=max_types)

    @st.composite
    def problem(draw: DrawFn) -> Problem:
        sites = draw(st.integers(2, max_sites))
        links = _draw_links(draw, sites, 1, max_links, False, st.tuples(st.integers(0, 9), fixed))
        options = _draw_roles(draw, sites, extras, extras and draw(st.booleans()))
        if extras:
            some_link = st.integers(0, len(links) - 1)
            options["own_types"] = draw(st.dictionaries(some_link, menus, max_size=1))
            options["existing"] = draw(st.dictionaries(some_link, st.just(1), max_size=2))
        if budget:
            options["budget"] = draw(st.integers(0, 150))
        if planning:
            options |= _draw_plan(
                draw, sites, [ends for ends, _ in links], options.get("terminals")
            )
        if mean:
            options |= _draw_mean(draw, sites, options)
        has_goal = mean or options.get("no_single_failure") or "min_site_reliability" in options
        may_add_floor = not budget or options.get("maximize") == "mean"
        return Problem(
            Network([ends for ends, _ in links], range(sites)),
            draw(menus),
            None if not may_add_floor or (has_goal and draw(st.booleans())) else draw(_chances()),
            lengths=[length for _, (length, _) in links],
            fixed_costs=[fixed_cost for _, (_, fixed_cost) in links],
            **options,
        )

    return problem()


def designs(problem: Problem) -> SearchStrategy[tuple[int, ...]]:
    """The levels of any design that the problem allows, feasible or not.

    >>> from hypothesis import find
    >>> find(designs(Problem([("a", "b")], [(0.9, 1), (0.99, 2)], 0.5, lengths=1)), any)
    (1,)
    """
    from hypothesis import strategies as st

    catalog = compiled(problem).catalog
    if len(problem.lengths) > 5000:
        raise InputError("Hypothesis cannot draw designs of more than 5,000 candidates")
    return st.tuples(
        *(st.sampled_from(catalog.allowed_levels(link)) for link in range(len(problem.lengths)))
    )
