"""What the headings of columns, and the names of attributes, mean."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from netopt.model.geometry import LATITUDE_NAMES, LONGITUDE_NAMES

_ENDS = (
    "source/target from/to u/v a/b src/dst src/dest origin/destination start/end "
    "source/destination tail/head"
)
_END_NOUNS = "node site city end endpoint location station bus junction vertex id nodeid busid name"
_END_PAIRS = [tuple(pair.split("/")) for pair in _ENDS.split()]
_END_PAIRS += [
    (form.format(noun, first), form.format(noun, second))
    for noun in _END_NOUNS.split()
    for first, second in (
        *_END_PAIRS,
        *(pair.split("/") for pair in ("0/1", "1/2", "a/z", "f/t", "i/j", "init/term")),
    )
    for form in ("{0}{1}", "{1}{0}")
]
_IDS = "id siteid nodeid busid busi code"
# Earlier spellings win: a table with both `name` and `id` is named by `name`.
_SPELLINGS = {
    "name": "name sitename nodename cityname busname site node city label location town place "
    f"station pop bus {_IDS}",
    "id": _IDS,
    "x": "x xcoord xcoordinate easting east posx",
    "y": "y ycoord ycoordinate northing north posy",
    "lon": " ".join(LONGITUDE_NAMES),
    "lat": " ".join(LATITUDE_NAMES),
    "terminal": "terminal isterminal",
    "length": "length distance dist len km miles lengthkm distancekm",
    "cost": "cost price linkcost",
    "reliability": "reliability availability p prob probability uptime rel avail linkreliability "
    "linkavailability nodereliability nodeavailability sitereliability siteavailability",
    "unreliability": "unreliability unavailability failureprobability q",
    "unit_cost": "unitcost costperkm costperunit costperlength costperunitlength costpermile "
    "unitprice priceperkm costkm",
    "fixed_cost": "fixedcost fixed setupcost",
    "existing": "existing built exists",
    "source_terminal": "sourceterminal",
    "target_terminal": "targetterminal",
    "source_reliability": "sourcereliability",
    "target_reliability": "targetreliability",
    "type": "type linktype typename",
}
CHANCES = ("reliability", "unreliability")
AXES = (("lon", "lat"), ("x", "y"))
OF_ENDS = tuple(
    f"{end}_{what}" for what in ("terminal", "reliability") for end in ("source", "target")
)
ROLES_OF = {
    "sites": ("name", "id", "lon", "lat", "x", "y", "terminal", *CHANCES),
    "links": ("source", "target", "length", *CHANCES, "cost", "fixed_cost", "existing", *OF_ENDS),
    "link types": ("type", "name", *CHANCES, "unit_cost", "cost", "fixed_cost"),
}
# With one of these before it, a role that both have is for the sites alone, or for the links.
_PREFIXES = {"sites": "site_", "links": "link_"}
ROLES = (
    *dict.fromkeys(role for roles in ROLES_OF.values() for role in roles),
    *(
        prefix + role
        for prefix in _PREFIXES.values()
        for role in ROLES_OF["sites"]
        if role in ROLES_OF["links"]
    ),
)
# Giving one of these a column takes it from the others.
_RIVALS = (({"x", "y"}, {"lon", "lat"}), ({"reliability"}, {"unreliability"}))
_UNIT = re.compile(
    r"[(\[].*?[)\]]|[ _](?:in[ _])?(?:km|m|mi|miles|deg|degrees|eur|usd|gbp|pct|percent)$"
)


def spelling(heading: str) -> str:
    """A heading without its case, punctuation or unit."""
    lowered = heading[:200].casefold()
    bare = _UNIT.sub("", lowered) if "per" not in re.split(r"[\W_]", lowered) else lowered
    if re.search(r"(per|/) ?(km|unit|mile)\b", lowered) and re.match(r"\W*(cost|price)", lowered):
        return "unitcost"
    return re.sub(r"[\W_]", "", bare)


def spelt_roles(headings: Sequence[str]) -> dict[str, int]:
    """The first column under the likeliest spelling of each role."""
    first = {spelling(heading): column for column, heading in reversed(list(enumerate(headings)))}
    roles = {}
    for role, spellings in _SPELLINGS.items():
        if found := next((name for name in spellings.split() if name in first), None):
            roles[role] = first[found]
    for source, target in _END_PAIRS:
        if source in first and target in first:
            return roles | {"source": first[source], "target": first[target]}
    return roles


def choices_for(kind: str, chosen: Mapping[str, str]) -> dict[str, str]:
    """The user's headings for the roles that this kind of table has."""
    own = {role: heading for role, heading in chosen.items() if role in ROLES_OF[kind]}
    if prefix := _PREFIXES.get(kind):
        own |= {
            role.removeprefix(prefix): heading
            for role, heading in chosen.items()
            if role.startswith(prefix)
        }
    return own


def column_called(heading: str, headings: Sequence[str]) -> int | None:
    for simplified in (str, str.casefold, spelling):
        names = [simplified(name) for name in headings]
        if simplified(heading) and simplified(heading) in names:
            return names.index(simplified(heading))
    return None


def with_choices(roles: Mapping[str, int], chosen: Mapping[str, int | None]) -> dict[str, int]:
    """A chosen column has no other role, but that a name may be an id too. None drops a role."""
    taken = {role: column for role, column in chosen.items() if column is not None}
    displaced = set(chosen)
    for one, other in _RIVALS:
        displaced |= (other if one & taken.keys() else set()) | (
            one if other & taken.keys() else set()
        )
    kept = {
        role: column
        for role, column in roles.items()
        if role not in displaced and (column not in taken.values() or role in ("name", "id"))
    }
    return kept | taken
