"""What the reliability functions and the searches return."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netopt.model.checks import Floats, Label, Levels
from netopt.model.compiled import compiled
from netopt.model.frozen import Frozen
from netopt.model.goal import Standing
from netopt.model.link_type import LinkType
from netopt.model.network import (
    Network,
    changed,
    link_rates,
    node_numbers,
    risks_among,
    site_data,
    weight_shares,
)
from netopt.model.numbering import NumberedLinks
from netopt.model.pieces import are_junctions, unconnected_sites, without_idle_junctions
from netopt.model.problem import Problem, aims_at_mean, goals_of
from netopt.model.rates import HOURS_A_YEAR

if TYPE_CHECKING:
    import networkx as nx

STATUSES = ("optimal", "feasible", "not-found", "infeasible")


@dataclass(frozen=True, init=False)
class ReliabilityResult:
    """The chance that the terminals are connected.

    `unreliability` is computed in its own right, so it keeps its digits where `value` rounds to 1.
    The intervals are certain where `guaranteed`, and have no width where `exact`. Otherwise they
    are 95% intervals from samples.

    `outages_a_year` is None unless every part that can fail has a rate. It is an estimate unless
    `outages_exact`.
    """

    value: float
    unreliability: float
    exact: bool
    method: str
    samples: int
    low: float
    high: float
    unreliability_low: float
    unreliability_high: float
    seed: int | None
    guaranteed: bool
    outages_a_year: float | None = None
    outages_exact: bool = False

    def __init__(
        self,
        value: float,
        unreliability: float,
        method: str,
        samples: int = 0,
        interval: tuple[float, float] | None = None,
        seed: int | None = None,
        *,
        value_interval: tuple[float, float] | None = None,
        guaranteed: bool = False,
    ) -> None:
        """`interval` bounds the unreliability of an estimate; without one the result is exact.

        `value_interval` bounds the value, whose digits `interval` cannot hold near 0.
        """
        least = most = unreliability
        low = high = value
        if interval or value_interval:
            least, most = interval or (least, most)
            low, high = value_interval or (1 - most, 1 - least)
            low, high = min(value, low), max(value, high)
        # One assignment is several times quicker than a frozen dataclass's own way.
        fields = {
            "value": value,
            "unreliability": unreliability,
            "exact": interval is None,
            "method": method,
            "samples": samples,
            "low": low,
            "high": high,
            "unreliability_low": least,
            "unreliability_high": most,
            "seed": seed,
            "guaranteed": guaranteed or interval is None,
        }
        object.__setattr__(self, "__dict__", fields)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self.__dict__.update({"guaranteed": fields["exact"]} | fields)

    def __float__(self) -> float:
        return self.value

    @property
    def mean_outage_hours(self) -> float | None:
        """None where no outages are known."""
        outages = self.outages_a_year
        return self.unreliability * HOURS_A_YEAR / outages if outages else None


def mean_between(
    value: float, unreliability: float, values: tuple[float, float], interval: tuple[float, float]
) -> ReliabilityResult:
    """A design's mean is exact or has certain bounds. Samples play no part in it."""
    if values[0] == values[1] and interval[0] == interval[1]:
        return ReliabilityResult(value, unreliability, "exact")
    return ReliabilityResult(
        value, unreliability, "bounds", interval=interval, value_interval=values, guaranteed=True
    )


def with_outages(result: ReliabilityResult, a_year: float, exact: bool) -> ReliabilityResult:
    counted = copy.copy(result)
    vars(counted).update(outages_a_year=a_year, outages_exact=exact)
    return counted


class Evaluation(NamedTuple):
    """One value for each design. Where `exact` is false, `feasible` rests on the estimate.

    The reliability is that of all terminals at once. The mean's two arrays are no part of the
    tuple, and are None unless the problem has a goal for the mean.
    """

    cost: Floats
    reliability: Floats
    unreliability: Floats
    feasible: NDArray[np.bool_]
    exact: NDArray[np.bool_]

    @property
    def mean_reliability(self) -> Floats | None:
        return self.means[0] if isinstance(self, EvaluationWithMean) else None

    @property
    def mean_unreliability(self) -> Floats | None:
        return self.means[1] if isinstance(self, EvaluationWithMean) else None


class EvaluationWithMean(Evaluation):
    """Programs unpack the released tuple, so it cannot grow."""

    means: tuple[Floats | None, Floats | None] = (None, None)


class Generation(NamedTuple):
    """The best design known when a generation ended. Generation 0 is the first population.

    The reliability is the mean where the budget is for that, or the only target is.
    """

    generation: int
    cost: float
    reliability: float
    unreliability: float
    feasible: bool
    evaluations: int


class BuiltLink(NamedTuple):
    """A link of a design. `existing` is the level that it had before, or 0."""

    source: Label
    target: Label
    level: int
    length: float
    cost: float
    reliability: float
    type_name: str
    existing: int


class DesignResult(Frozen):
    """A design, and how it was found.

    status:       "optimal" and "infeasible" are proved. "feasible" meets the goal, exactly or by
                  the lower end of its interval. With "not-found" the design is the nearest miss,
                  and with "infeasible" the most reliable that there is.
    low, high:    the interval of the reliability, and likewise of the unreliability. It is certain
                  where `guaranteed`, and otherwise a 95% interval.
    lower_bound:  no design that meets the goal costs less; with a budget, none has a lower
                  unreliability, or mean unreliability. It is 0 where nothing was proved.
    mean:         the sites' mean reliability, where the problem has a goal for it; else None.
    obstacle:     where the design is not feasible, which site or risk is in the way, in words.
    settings:     the arguments of `optimize` that, with `method` and `seed`, reproduce the result.
    """

    problem: Problem
    levels: Levels
    status: str
    cost: float
    reliability: float
    unreliability: float
    exact: bool
    low: float
    high: float
    unreliability_low: float
    unreliability_high: float
    lower_bound: float
    method: str
    seed: int
    stopped_by: str
    history: tuple[Generation, ...]
    seconds: float
    settings: dict[str, Any]
    version: str
    guaranteed: bool
    obstacle: str
    mean: ReliabilityResult | None

    _uncompared = ("seconds", "obstacle")

    def __init__(self, **fields: Any) -> None:
        """Takes every field by name. Results come from `optimize` and `load_result`."""
        fields.setdefault("guaranteed", fields.get("exact"))
        fields.setdefault("obstacle", "")
        fields.setdefault("mean", None)
        if wrong := fields.keys() ^ set(self._field_names):
            raise TypeError(f"missing or unknown fields of a DesignResult: {sorted(wrong)}")
        self._fill(**fields)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        self._fill(**({"guaranteed": fields["exact"], "obstacle": "", "mean": None} | fields))

    @property
    def feasible(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float:
        """At most this share above the least possible cost, or with a budget, unreliability.

        It is infinite where the design is not feasible, or nothing was proved.
        """
        goal, standing = goals_of(self.problem)[0], Standing(self.cost, *aimed_figure(self)[:2])
        return goal.gap(standing, self.lower_bound) if self.feasible else math.inf

    @cached_property
    def unconnected(self) -> tuple[Label, ...]:
        """The terminals and customers that reach no source; empty where there are no sources."""
        if not self.problem.sources:
            return ()
        network = built_network(self)
        return tuple(
            network.nodes[at] for at in np.flatnonzero(unconnected_sites(network)).tolist()
        )

    @property
    def relaxed(self) -> dict[Label, float]:
        """The sites that `where_possible` made an allowance for, the worst first, each with the
        unreliability that it would have even with everything built."""
        downs = compiled(self.problem).relaxed
        worst = sorted(downs, key=downs.__getitem__, reverse=True)
        return {self.problem.nodes[site]: downs[site] for site in worst}

    @cached_property
    def links(self) -> tuple[BuiltLink, ...]:
        """The links of the design, in candidate order."""
        problem = self.problem
        costs, reliabilities = compiled(problem).catalog.link_values(self.levels)
        return tuple(
            BuiltLink(
                problem.nodes[problem.network.ends[link, 0]],
                problem.nodes[problem.network.ends[link, 1]],
                int(self.levels[link]),
                float(problem.lengths[link]),
                float(costs[link]),
                float(reliabilities[link]),
                problem.types_of(link)[self.levels[link] - 1].name,
                int(problem.existing[link]),
            )
            for link in np.flatnonzero(self.levels).tolist()
        )

    def to_network(self) -> Network:
        """The design with its rates, roles and risks, ready for `netopt.reliability`.

        >>> import netopt
        >>> netopt.optimize(netopt.load_example("five-node"), seed=1).to_network()
        <Network 'five-node': 5 nodes, 8 links>
        """
        problem, columns = self.problem, BuiltLink._fields[2:]
        built = np.flatnonzero(self.levels).tolist()
        types = built_types(self)
        return changed(
            problem.network,
            links=NumberedLinks(problem.network.ends[built]),
            lines=problem.network.lines and problem.network.lines.take(built),
            p=[kind.reliability for kind in types],
            failure_rate=[
                kind.failure_rate_at(link.length)
                for kind, link in zip(types, self.links, strict=True)
            ],
            repair_hours=[kind.repair_hours for kind in types],
            risks=risks_among(problem.network, built),
            link_attributes={key: [getattr(link, key) for link in self.links] for key in columns},
            name=problem.name,
        )

    def to_networkx(self) -> nx.Graph[Any]:
        """A Graph, or a MultiGraph if links are parallel. Edges have the fields of `links`.

        >>> import netopt
        >>> graph = netopt.optimize(netopt.load_example("five-node"), seed=1).to_networkx()
        >>> graph.size(weight="cost")
        3754.0
        """
        import networkx as nx

        sites = built_network(self)
        pairs = {frozenset(link[:2]) for link in self.links}
        graph: nx.Graph[Any] = nx.Graph() if len(pairs) == len(self.links) else nx.MultiGraph()
        graph.graph.update(
            name=self.problem.name,
            status=self.status,
            cost=self.cost,
            reliability=self.reliability,
            exact=self.exact,
        )
        terminals, rated = set(sites.terminals), link_rates(sites)
        for number, node in enumerate(sites.nodes):
            graph.add_node(node, terminal=node in terminals, **site_data(sites, number))
        for node in sites.nodes if sites.sources else ():
            graph.nodes[node]["is_source"] = node in sites.sources
        for number, link in enumerate(self.links):
            data = link._asdict() | rated.data_of(number)
            graph.add_edge(data.pop("source"), data.pop("target"), **data)
        return graph

    def __repr__(self) -> str:
        value, _, exact, _ = aimed_figure(self)
        figure = (
            f"{'mean ' * aims_at_mean(self.problem)}reliability{'=' if exact else '~'}{value!r}"
        )
        return (
            f"<DesignResult {self.status}: cost={self.cost:.10g}, {figure}, "
            f"{np.count_nonzero(self.levels)} links>"
        )


class Figure(NamedTuple):
    value: float
    unreliability: float
    exact: bool
    guaranteed: bool


def follows_routes(result: DesignResult) -> bool:
    return bool(are_junctions(result.problem.network).any())


def built_network(result: DesignResult) -> Network:
    """As `to_network`, less the junctions of a road map that the design does not pass."""
    cache = vars(result)
    if "_built" not in cache:
        cache["_built"] = without_idle_junctions(result.to_network())
    network: Network = cache["_built"]
    return network


def aimed_figure(result: DesignResult) -> Figure:
    """The mean where the problem aims at that, and else that of all terminals at once."""
    if (mean := result.mean) and aims_at_mean(result.problem):
        return Figure(mean.value, mean.unreliability, mean.exact, mean.guaranteed)
    return Figure(result.reliability, result.unreliability, result.exact, result.guaranteed)


def unconnected_share(result: DesignResult) -> float:
    """Of the sites' weight."""
    network = result.problem.network
    shares, is_apart = weight_shares(network), np.zeros(len(network.nodes), bool)
    is_apart[node_numbers(network, result.unconnected)] = True
    return float(np.average(is_apart, weights=shares))


def built_types(result: DesignResult) -> list[LinkType]:
    """In the order of `links`."""
    built = np.flatnonzero(result.levels).tolist()
    return [result.problem.types_of(link)[result.levels[link] - 1] for link in built]


def built_kinds(result: DesignResult) -> list[str]:
    """In the order of `links`: the type, and whether the link was there before."""

    def history(link: BuiltLink) -> str:
        if not link.existing:
            return ""
        return ", existing" if link.existing == link.level else ", upgraded"

    pairs = zip(result.links, built_types(result), strict=True)
    return [kind.title + history(link) for link, kind in pairs]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is the best design so far.

    It is a KeyboardInterrupt, so it also ends a loop of searches that does not catch it. From
    `pareto`, `front` is the part of the front that was finished.
    """

    def __init__(self, result: DesignResult, front: tuple[DesignResult, ...] = ()) -> None:
        super().__init__(result)
        self.result = result
        self.front = front
