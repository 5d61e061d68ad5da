"""What the headings of columns, and the names of attributes, mean."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from netopt.io.cells.status_words import STATUS_HEADINGS
from netopt.io.cells.units import RATE_ROLES, in_brackets, price_unit, rate_role, share_in
from netopt.model.geometry import LATITUDE_NAMES, LONGITUDE_NAMES

ENDS = ("source", "target")
_END_WORDS = (
    "source/target from/to u/v a/b src/dst src/dest origin/destination start/end "
    "source/destination tail/head"
)
_END_NOUNS = (
    "node site city town end endpoint side point pop location station substation bus junction "
    "vertex device id nodeid busid siteid name sitename nodename"
)
_END_PAIRS = [tuple(pair.split("/")) for pair in _END_WORDS.split()]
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
_RISK_WORDS = "risk srlg duct conduit trench riskgroup sharedrisk riskid srlgid ductid"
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
    "length": "length distance dist len km miles metres meters feet lengthkm distancekm",
    "cost": "cost price linkcost",
    "reliability": "reliability availability p prob probability uptime rel avail linkreliability "
    "linkavailability nodereliability nodeavailability sitereliability siteavailability",
    "unreliability": "unreliability unavailability failureprobability q",
    "unit_cost": "unitcost costperkm costperunit costperlength costperunitlength costpermile "
    "unitprice priceperkm costkm",
    "fixed_cost": "fixedcost fixed setupcost",
    "existing": "existing built exists",
    "class": "highway fclass roadclass routeclass roadtype class",
    "status": " ".join(STATUS_HEADINGS),
    "type": "type linktype typename",
    "is_source": "issource ishub hub source",
    "weight": "customers subscribers consumers numcustomers ncustomers numberofcustomers "
    "customercount customersserved weight load loadmw loadkw demand demandmw population",
    "min_reliability": "minreliability minsitereliability minavailability maxdowntime "
    "alloweddowntime",
    "max_degree": "maxdegree maxlinks",
    "risks": f"{_RISK_WORDS} risks srlgs srlgids ducts conduits riskgroups sharedrisks",
    **{role: role.replace("_", "") for role in RATE_ROLES},
}
# A saved design tells these of the sites at the ends of each link.
FACTS_OF_ENDS = (
    "terminal",
    "is_source",
    "reliability",
    "failure_rate",
    "repair_hours",
    "weight",
    "customers",
    "risks",
)
OF_ENDS = tuple(f"{end}_{what}" for what in FACTS_OF_ENDS for end in ENDS)
_SPELLINGS |= {role: role.replace("_", "") for role in OF_ENDS}
# In a table of risks, a probability is that of going down, and a site is a member.
_RISK_SPELLINGS = {
    role: _SPELLINGS[role] for role in ("x", "y", "lon", "lat", "length", *RATE_ROLES)
} | {
    "name": f"{_RISK_WORDS} riskname ductname srlgname risks hazard name group label id",
    "unreliability": f"probability prob chance p riskprobability {_SPELLINGS['unreliability']}",
    "reliability": "reliability availability uptime",
    "links": "links link members edges cables spans linkid",
    "sites": "sites site nodes node",
    "centre": "centre center",
    "radius": "radius",
}
CHANCES = ("reliability", "unreliability")
AXES = (("lon", "lat"), ("x", "y"))
_OWN_RATES = ("failure_rate", "mtbf", "repair_hours")
SITE_LIMITS = ("min_reliability", "max_degree")
# Links have these only where they are the routes of a design.
OF_ROUTES = ("unit_cost", "class")
ROLES_OF = {
    "sites": (
        *("name", "id", *AXES[0], *AXES[1], "terminal", "is_source", "weight", "risks", "status"),
        *(*CHANCES, *_OWN_RATES, *SITE_LIMITS),
    ),
    "links": (
        *("source", "target", "length", "cost", "fixed_cost", "existing", "risks", "status"),
        *(*CHANCES, *RATE_ROLES, *OF_ENDS, *OF_ROUTES),
    ),
    "link types": ("type", "name", *CHANCES, *RATE_ROLES, "unit_cost", "cost", "fixed_cost"),
    "risks": ("source", "target", *_RISK_SPELLINGS),
}
# With one of these before it, a role that several tables have is for that one alone.
_PREFIXES = {"sites": "site_", "links": "link_", "risks": "risk_"}
ROLES = (
    *dict.fromkeys(role for roles in ROLES_OF.values() for role in roles),
    *(
        prefix + role
        for kind, prefix in _PREFIXES.items()
        for role in ROLES_OF[kind]
        if sum(role in ROLES_OF[other] for other in _PREFIXES) > 1
    ),
)
ROLES_WITH_UNITS = tuple(
    role
    for role in ROLES
    if role.endswith((*RATE_ROLES, "length", "radius", "unit_cost")) and role not in OF_ENDS
)
# Giving one of these a column takes it from the others.
_RIVALS = (
    ({"x", "y"}, {"lon", "lat"}),
    ({"reliability"}, {"unreliability"}),
    ({"failure_rate"}, {"mtbf"}),
)
_UNIT = re.compile(
    r"[(\[].*?[)\]]|[ _](?:in[ _])?"
    r"(?:km|m|mi|miles|ft|feet|kft|yd|(?:kilo)?met(?:re|er)s|deg|degrees|eur|usd|gbp|pct|percent)$"
)
# What follows another column's heading, in that of a column which holds its units.
UNITS_OF = re.compile(r"(?<!per)(?<!per[ _])(?<!/)(?:[ _.-]|(?<=[a-z])(?=U))(?i:units?|uom)$")


def spelling(heading: str) -> str:
    """A heading without its case, punctuation or unit."""
    if (measured := UNITS_OF.sub("", heading[:200])) != heading[:200]:
        return spelling(measured) + "unit"
    if role := rate_role(heading):
        return role.replace("_", "")
    lowered = heading[:200].casefold()
    # "Cost (per year)" is no cost, but "unavailability (hours per year)" is an unavailability.
    is_per = "per" in re.split(r"[\W_]", lowered) and not share_in(in_brackets(lowered))
    bare = lowered if is_per else _UNIT.sub("", lowered)
    if re.match(r"\W*(unit\W?_?)?(cost|price)|\W*([$€£]|eur|usd|gbp) ?(/|per)", lowered) and (
        re.search(r"(per|/) ?unit\b", lowered)
        or (re.search("per|/", lowered) and price_unit(heading).km)
    ):
        return "unitcost"
    return re.sub(r"[\W_]", "", bare)


def spelt_roles(headings: Sequence[str], kind: str = "") -> dict[str, int]:
    """The first column under the likeliest spelling of each role."""
    first = {spelling(heading): column for column, heading in reversed(list(enumerate(headings)))}
    roles = {}
    for role, spellings in (_RISK_SPELLINGS if kind == "risks" else _SPELLINGS).items():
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
