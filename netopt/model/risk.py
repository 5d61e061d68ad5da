"""A cause that takes several links and nodes down together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from netopt.errors import InputError, located
from netopt.model import checks
from netopt.model.checks import Label, shown
from netopt.model.frozen import Frozen

LinkName: TypeAlias = int | tuple[Label, Label]


class Risk(Frozen):
    """A duct, a bridge or a flood. With `probability`, all its links and nodes are down at once.

    A link is named by its two ends, which takes in all parallel links, or by its position. Risks
    are independent of each other and of the parts' own failures, and may overlap.

    >>> Risk(1e-4, links=[("a", "b"), ("a", "c")], name="north duct")
    <Risk 'north duct': 0.0001, 2 links, 0 nodes>
    """

    probability: float
    links: tuple[LinkName, ...]
    nodes: tuple[Label, ...]
    name: str

    def __init__(
        self,
        probability: float,
        links: Iterable[int | Sequence[Label]] = (),
        nodes: Iterable[Label] = (),
        name: str = "",
    ) -> None:
        self._fill(name=checks.text(name, "a risk's name"))
        with located(f"risk {shown(name)}" if name else ""):
            self._fill(
                probability=checks.probability(probability, "a risk's probability"),
                links=tuple(map(_link_name, _listed(links, "links"))),
                nodes=tuple(
                    checks.label(node, "a risk's node") for node in _listed(nodes, "nodes")
                ),
            )
            if not (self.links or self.nodes):
                raise InputError("a risk needs links or nodes")

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        sizes = f"{len(self.links)} links, {len(self.nodes)} nodes"
        return f"<Risk{title}: {self.probability:g}, {sizes}>"


def _listed(items: object, what: str) -> list[object]:
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise InputError(f"a risk's {what} must be a list, not {shown(items)}")
    return list(items)


def _link_name(link: object) -> LinkName:
    if isinstance(link, int | np.integer):
        return checks.whole_number(link, "the position of a risk's link")
    if isinstance(link, list | tuple | np.ndarray) and len(link) == 2:
        a, b = (checks.label(end, "an end of a risk's link") for end in link)
        return a, b
    raise InputError(f"a risk's link must be a pair of nodes or a position, not {shown(link)}")


def checked_risks(risks: object) -> tuple[Risk, ...]:
    if isinstance(risks, str | bytes) or not isinstance(risks, Iterable):
        raise InputError(f"risks must be a list of netopt.Risk, not {shown(risks)}")
    listed = tuple(risks)
    for number, risk in enumerate(listed):
        if not isinstance(risk, Risk):
            raise InputError(f"risk {number} must be a netopt.Risk, not {shown(risk)}")
    return listed


def describe_risk(number: int, risk: Risk) -> str:
    return f"risk {shown(risk.name) if risk.name else number}"
