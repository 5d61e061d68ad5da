"""Settles which column of a table has which role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netopt.errors import InputError, did_you_mean, located
from netopt.io.cells.roles import (
    CHANCES,
    OF_ROUTES,
    ROLES_OF,
    choices_for,
    column_called,
    spelling,
    spelt_roles,
    with_choices,
)
from netopt.io.cells.units import in_brackets, share_in
from netopt.io.cells.values import Values, is_missing
from netopt.io.contents import LINKS, SITES, Table
from netopt.io.options import Options
from netopt.model.checks import shown

# What may stand in brackets after a probability.
_OF_CHANCES = re.compile(
    r"|-|%|pct|per ?cent|0 ?(-|to|\.\.|,) ?1|fraction|up|down|work\w*|fail\w*|prob\w*|avail\w*|"
    r"reliab\w*|link|node|site",
    re.I,
)


def with_roles(tables: Sequence[Table], options: Options, decisions: list[str]) -> list[Table]:
    """A heading that the user gives counts in every table that has it, and a number in one."""
    chosen: list[dict[str, int | None]] = [{} for _ in tables]
    for role, heading in options.column.items():
        able = [
            (table, own_role, own)
            for table, own in zip(tables, chosen, strict=True)
            for own_role in choices_for(table.kind, {role: heading})
            if _may_have(table, own_role, options)
        ]
        able.sort(key=lambda entry: (entry[0].kind != LINKS, entry[0].kind != SITES))
        if not able:
            raise InputError(f"--column {role}: there is no table that could have such a column")
        named = [(own, name, _called(heading, name, table)) for table, name, own in able]
        found = [entry for entry in named if entry[2] is not None]
        table, name, own = able[0]
        if not heading:
            found = [(own, name, None)]
        elif not found and heading.isdecimal() and 1 <= int(heading[:9]) <= len(table.columns):
            found = [(own, name, int(heading) - 1)]
        if not found:
            known = [known for table, _, _ in able for known in table.headings if known]
            hint = did_you_mean(heading, known) or f"; there are {shown(known)}"
            raise InputError(
                f"{table.origin}: there is no column {shown(heading)} for {role}{hint}"
            )
        for own, name, column in found:
            own[name] = column
    return [
        replace(table, roles=_settled(table, own, options, decisions))
        for table, own in zip(tables, chosen, strict=True)
    ]


def _may_have(table: Table, role: str, options: Options) -> bool:
    is_idle = table.kind == LINKS and role in OF_ROUTES and not options.for_routes
    return role in ROLES_OF[table.kind] and not is_idle


def _called(heading: str, role: str, table: Table) -> int | None:
    """A column also goes by the name of the role that it has anyway."""
    column = column_called(heading, table.headings)
    if column is None and heading == role:
        return (spelt_roles(table.headings, table.kind) | table.roles).get(role)
    return column


def _settled(
    table: Table, chosen: dict[str, int | None], options: Options, decisions: list[str]
) -> dict[str, int]:
    fixed = set(table.roles.values())
    open_headings = ["" if at in fixed else heading for at, heading in enumerate(table.headings)]
    spelt = {
        role: column
        for role, column in spelt_roles(open_headings, table.kind).items()
        if _may_have(table, role, options) and not (table.is_graph and role in ("name", "id"))
    }
    for role in _powers(table, spelt):
        if role not in chosen and spelt[role] not in chosen.values():
            decisions.append(
                f"{shown(table.headings[spelt[role]])} was taken as a physical quantity, such as a "
                f"power, and is not used; --column {role}=HEADING makes it a probability"
            )
        del spelt[role]
    roles = with_choices(spelt | table.roles, chosen)
    spellings = [spelling(heading) for heading in open_headings]
    for role, column in list(roles.items()):
        is_numbered = options.column.get(role, "").isdecimal()
        if column in fixed or is_numbered or not spellings[column]:
            continue
        twins = [at for at, name in enumerate(spellings) if name == spellings[column]]
        if role in chosen or table.is_graph:
            twins = [at for at in twins if table.headings[at] == table.headings[column]]
        twins = [at for at in twins if at == column or at not in roles.values()]
        if len(twins) > 1:
            del roles[role]
            with located(table.origin):
                roles |= _one_of(table, role, twins, options, decisions)
    return roles


def _powers(table: Table, spelt: dict[str, int]) -> list[str]:
    """The roles of P and Q, where those are a grid's active and reactive power."""
    letters = [
        r for r in CHANCES if r in spelt and spelling(table.headings[spelt[r]]) in ("p", "q")
    ]
    if not letters or table.kind not in (SITES, LINKS):
        return []
    titled = replace(table, roles=spelt)
    for role in letters:
        unit = in_brackets(titled.heading_with_unit(role))
        if not (_OF_CHANCES.fullmatch(unit) or share_in(unit)):
            return letters
    is_of_buses = any("bus" in heading.casefold() for heading in table.headings)
    if not (is_of_buses or all(titled.heading(role)[0].isupper() for role in letters)):
        return []
    values = Values(titled, None)
    p, q = (values.if_numeric(titled[role]) for role in (letters[0], letters[-1]))
    if p is None or q is None:
        return []
    if len(letters) == 2:
        return letters if (np.abs(p + q - 1) > 1e-3).any() else []
    # A bus that is mostly down, or a chance past 1, is likelier a load.
    chances = p if letters == ["reliability"] else 1 - p
    is_load = np.nanmedian(chances) < 0.5 or np.nanmax(np.abs(p - 0.5)) > 0.5
    return letters * bool(table.kind == SITES and is_load and "%" not in titled.heading(letters[0]))


def _one_of(
    table: Table, role: str, twins: list[int], options: Options, decisions: list[str]
) -> dict[str, int]:
    """Of columns with one name, the only one that says anything of its own."""
    filled = [at for at in twins if not all(map(is_missing, table.columns[at]))] or twins
    first = table.columns[filled[0]]
    fact = f"two columns are called {shown(table.headings[twins[0]])}"
    flag = f"--column {role}={filled[-1] + 1} chooses by position"
    if all(a == b for at in filled[1:] for a, b in zip(first, table.columns[at], strict=True)):
        decisions.append(f"{fact}; column {filled[0] + 1} has all the values, and was taken")
        return {role: filled[0]}
    if options.needs(role):
        raise InputError(f"{fact}, and differ; {flag}")
    decisions.append(f"{fact} and differ, so neither was taken; {flag}")
    return {}
