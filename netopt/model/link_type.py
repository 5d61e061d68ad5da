"""A kind of link that can be bought."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from netopt.errors import InputError
from netopt.model import checks


@dataclass(frozen=True)
class LinkType:
    """A link of this type works with `reliability` and costs unit_cost * length + fixed_cost."""

    reliability: float
    unit_cost: float
    fixed_cost: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        self.__dict__.update(
            reliability=checks.probability(self.reliability, "a link type's reliability"),
            unit_cost=checks.amount(self.unit_cost, "a link type's unit_cost"),
            fixed_cost=checks.amount(self.fixed_cost, "a link type's fixed_cost"),
            name=checks.text(self.name, "a link type's name"),
        )


LinkTypes = Iterable[LinkType | tuple[Any, ...]]


def checked_menu(types: LinkTypes, what: str) -> tuple[LinkType, ...]:
    """Takes LinkType values, or tuples of their arguments."""
    if isinstance(types, str) or not np.iterable(types):
        raise InputError(f"{what} must be a list of LinkType, not {checks.shown(types)}")
    menu = []
    for index, item in enumerate(types):
        if isinstance(item, tuple | list) and 2 <= len(item) <= 4:
            item = LinkType(*item)
        if not isinstance(item, LinkType):
            raise InputError(f"{what}[{index}] must be a LinkType, not {checks.shown(item)}")
        menu.append(item)
    checks.within_limit(len(menu), checks.MAX_LINK_TYPES, "link types")
    return tuple(menu)
