"""The keywords that both loaders take, each declared once.

The loaders' signatures and docstrings, the command line's flags and the checks are made from these.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, NamedTuple, TypedDict, TypeVar, get_type_hints

import numpy as np

from netopt.errors import InputError
from netopt.files import Source
from netopt.io.cells.roles import ROLES, ROLES_WITH_UNITS
from netopt.io.cells.units import checked_unit, quantity
from netopt.model import checks
from netopt.model.checks import Label
from netopt.model.risk import Risk

Columns = Mapping[str, str | int | None] | Iterable[str]
_Loader = TypeVar("_Loader", bound=Callable[..., Any])
MATRIX_KINDS = ("adjacency", "reliability", "length")


def _as_given(value: Any, name: str) -> Any:
    return value


def _word(value: object, name: str) -> str:
    return str(value).strip()


def _listed(value: Any) -> list[Any]:
    return [value] if isinstance(value, str) or not np.iterable(value) else list(value)


def _words(value: object, name: str) -> tuple[str, ...]:
    return tuple(map(str, _listed(value)))


def _by_role(given: Any, name: str, value: str, roles: tuple[str, ...]) -> dict[str, str]:
    pairs: list[Any] = list(given.items()) if isinstance(given, Mapping) else []
    for text in [] if isinstance(given, Mapping) else _listed(given):
        if not isinstance(text, str) or "=" not in text:
            raise InputError(f"write a {name} as ROLE={value}, not {checks.shown(text)}")
        pairs.append(text.split("=", 1))
    headings: dict[str, str] = {}
    for spelt, heading in pairs:
        role = str(spelt).strip().casefold().replace("-", "_")
        if checks.one_of(role, f"the role of a {name}", roles) in headings:
            raise InputError(f"the role {role!r} is given two {name}s")
        headings[role] = "" if heading is None else str(heading).strip()
    return headings


def _units(given: object, name: str) -> dict[str, str]:
    units = _by_role(given, name, "UNIT", ROLES_WITH_UNITS)
    for unit in units.values():
        checked_unit(unit)
    return units


def _rate(value: Any, name: str) -> Any:
    quantity(value, name)
    return value


class Distance(NamedTuple):
    """`km` is the size of its unit. Without one it is in metres, or in a plane's own unit."""

    number: float
    km: float | None


def checked_distance(value: Any, name: str) -> Distance:
    if isinstance(value, Distance):
        return value
    number, unit = quantity(value, name)
    if unit.hours or unit.unknown:
        raise InputError(f"{name} must be a distance such as 50m, not {checks.shown(value)}")
    if name == "shared_within":
        checks.positive(number, name)
    return Distance(number * unit.scale, unit.km)


def _crs(value: Any, name: str) -> str:
    return str(value.to_wkt() if hasattr(value, "to_wkt") else value).strip()


@dataclass(frozen=True)
class Keyword:
    """`check` takes a value and the keyword's name, and gives the value in its plain form.

    The other fields shape the flag: `takes` is "one" value, "several", one that may be "repeated",
    "none", or none but with a "negative" beside it. With `is_of_some_files`, it is an error where
    no reader had a use for it.
    """

    meaning: str
    metavar: str = ""
    check: Callable[[Any, str], Any] = _as_given
    takes: str = "one"
    is_of_some_files: bool = False

    @property
    def default(self) -> bool | None:
        return False if self.takes == "none" else None


_OfSome = partial(Keyword, is_of_some_files=True)
_Rate = partial(Keyword, metavar="RATE", check=_rate)
_Time = partial(Keyword, metavar="HOURS", check=_rate)


class LoaderKeywords(TypedDict, total=False):
    encoding: Annotated[
        str | None,
        Keyword("the code page of a file that is not Unicode, such as cp1250", "NAME", checks.text),
    ]
    decimal: Annotated[
        str | None,
        Keyword(
            "the decimal mark, where a table does not show it",
            "MARK",
            partial(checks.one_of, choices=(".", ",")),
        ),
    ]
    column: Annotated[
        Columns | None,
        _OfSome(
            "a column by heading or number, such as length=km or source=2; none drops the role",
            "ROLE=HEADING",
            partial(_by_role, value="HEADING", roles=ROLES),
            "repeated",
        ),
    ]
    no_link: Annotated[
        float | str | None,
        _OfSome("the entry that stands for no link, such as 999, or none", "VALUE", _word),
    ]
    undirected: Annotated[
        bool, _OfSome("every arc is a link, and opposite arcs are one", "", checks.flag, "none")
    ]
    parallel: Annotated[
        bool,
        _OfSome("opposite rows, or a line drawn twice, are two links", "", checks.flag, "none"),
    ]
    header: Annotated[
        bool | None,
        _OfSome(
            "whether the first row is a header or a count, and not data",
            "",
            checks.flag,
            "negative",
        ),
    ]
    matrix: Annotated[
        str | None,
        _OfSome(
            "the file is a matrix of adjacency, reliability or length",
            "KIND",
            partial(checks.one_of, choices=MATRIX_KINDS),
        ),
    ]
    part: Annotated[
        str | int | Iterable[str | int] | None,
        _OfSome("a sheet, graph, layer or folder, by name or number", "NAME", _words, "repeated"),
    ]
    unit: Annotated[
        Columns | None,
        _OfSome(
            "a column's unit, where its heading has none, such as mtbf=years or length=miles",
            "ROLE=UNIT",
            _units,
            "repeated",
        ),
    ]
    sources: Annotated[
        Iterable[Label] | None,
        Keyword("the hubs, of which each terminal must reach one", "SITE", takes="several"),
    ]
    risks: Annotated[
        Source | Iterable[Risk] | None,
        Keyword("a table or map of ducts or hazards that take links down together", "FILE"),
    ]
    failure_rate: Annotated[
        float | str | None,
        _Rate("a link's failures a year, whatever its length, or such as '500 FIT'"),
    ]
    unit_failure_rate: Annotated[
        float | str | None,
        _Rate("a link's failures a year for each unit of length, or such as '3 per 1000 km'"),
    ]
    repair_hours: Annotated[
        float | str | None, _Time("the mean time to repair a link, such as 14 or '2 days'")
    ]
    node_failure_rate: Annotated[float | str | None, _Rate("a site's failures a year")]
    node_repair_hours: Annotated[float | str | None, _Time("the mean time to repair a site")]
    in_service: Annotated[
        str | Iterable[str] | None,
        _OfSome(
            "the statuses of the links and sites to keep, such as open", "VALUE", _words, "several"
        ),
    ]
    snap: Annotated[
        float | str | None,
        _OfSome(
            "on a map, gaps of up to this width are closed (default: 2m)",
            "DISTANCE",
            checked_distance,
        ),
    ]
    shared_within: Annotated[
        float | str | None,
        Keyword(
            "lines that run this close share a trench, which is a risk",
            "DISTANCE",
            checked_distance,
        ),
    ]
    crs: Annotated[
        str | int | None,
        _OfSome(
            "the projection of coordinates that state none, such as EPSG:32737, or plane",
            "CODE",
            _crs,
        ),
    ]


_HINTS = get_type_hints(LoaderKeywords, include_extras=True)
KEYWORDS: dict[str, Keyword] = {name: hint.__metadata__[0] for name, hint in _HINTS.items()}


def checked_keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that are not None, in their plain forms."""
    for name in given.keys() - KEYWORDS.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}")
    return {
        name: KEYWORDS[name].check(value, name)
        for name, value in given.items()
        if value is not None
    }


def with_loader_keywords(before: str = "") -> Callable[[_Loader], _Loader]:
    """Spells `**keywords` out in a loader's docstring and, before one of its own, its signature."""

    def spell_out(loader: _Loader) -> _Loader:
        signature = inspect.signature(loader)
        *own, _ = signature.parameters.values()
        at = next((at for at, parameter in enumerate(own) if parameter.name == before), len(own))
        own[at:at] = [
            inspect.Parameter(
                name,
                inspect.Parameter.KEYWORD_ONLY,
                default=keyword.default,
                annotation=_HINTS[name].__origin__,
            )
            for name, keyword in KEYWORDS.items()
        ]
        loader.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
        listed = "".join(f"{name}: {keyword.meaning}.\n" for name, keyword in KEYWORDS.items())
        prose, prompt, example = inspect.cleandoc(loader.__doc__ or "").partition(">>>")
        loader.__doc__ = f"{prose}{listed}\n{prompt}{example}"
        return loader

    return spell_out
