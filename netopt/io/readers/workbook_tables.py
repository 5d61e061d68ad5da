"""Chooses among a workbook's sheets. None that could matter is passed over in silence."""

from __future__ import annotations

import re

from netopt.errors import InputError, located
from netopt.io.cells.roles import spelt_roles
from netopt.io.contents import LINK_TYPES, LINKS, RISKS, SITES, Contents, Table
from netopt.io.options import Options
from netopt.io.readers.sheets import Sheet
from netopt.io.readers.tables import find_table, headed_table
from netopt.io.readers.workbook import worksheets

_NAMED_FOR_LINKS = re.compile(
    r"(?!.*type).*(link|edge|line|branch|arc|cable|span|route|connection|distance|matrix)", re.I
)


def read_workbook(data: bytes, options: Options, expected: str | None, found: Contents) -> None:
    sheets = worksheets(data)
    found.heeded.add("part")
    if options.part:
        names = [worksheet.sheet.name for worksheet in sheets]
        sheets = [
            sheets[at]._replace(is_hidden=False) for at in options.chosen_parts(names, "sheet")
        ]
    visible = [worksheet.sheet for worksheet in sheets if not worksheet.is_hidden]
    tables: dict[str, Table] = {}
    unknown = []

    def add(sheet: Sheet, table: Table) -> None:
        table.origin = f"sheet {sheet.name!r}"
        if (other := tables.setdefault(table.kind, table)) is not table:
            raise InputError(
                f"{other.origin} and {table.origin} both hold {table.kind}; --part names the "
                "sheets to read"
            )

    for sheet in visible:
        with located(f"sheet {sheet.name!r}"):
            is_alone = len(visible) == 1
            read = find_table if is_alone else headed_table
            table = None
            if not is_alone and _may_hold_risks(sheet):
                table = headed_table(sheet, options, RISKS, found)
            table = table or read(sheet, options, expected if is_alone else None, found)
        if table:
            add(sheet, table)
        else:
            unknown.append(sheet)
    for sheet in unknown:
        if LINKS not in tables and _may_hold_links(sheet, tables.get(SITES), options):
            try:
                add(sheet, find_table(sheet, options, LINKS, found))
            except InputError as error:
                raise InputError(
                    f"sheet {sheet.name!r} seems to hold the links: {error}. --part names the "
                    "sheets to read"
                ) from error
        else:
            found.decisions.append(
                f"passed over sheet {sheet.name!r}: it has no header that netopt knows"
            )
    for sheet, is_hidden, hidden_rows in sheets:
        if is_hidden:
            _pass_over_hidden(sheet, tables, options, found)
        elif hidden_rows:
            found.decisions.append(
                f"sheet {sheet.name!r} has {hidden_rows:,} hidden row(s), which were read too"
            )
    if not tables:
        raise InputError("no visible sheet has a header that netopt knows")
    # Where several files are given, each supplies what it was given for.
    is_for_one = expected in (LINKS, LINK_TYPES, RISKS) and expected in tables
    found.tables += [table for kind, table in tables.items() if not is_for_one or kind == expected]


def _may_hold_risks(sheet: Sheet) -> bool:
    """A sheet of ducts that have two ends may as well be the links."""
    if re.search("risk|srlg|hazard", sheet.name, re.I):
        return True
    has_ends = any("source" in spelt_roles(row.cells) for row in sheet.head[:5])
    return bool(re.search("duct|conduit", sheet.name, re.I)) and not has_ends


def _may_hold_links(sheet: Sheet, sites: Table | None, options: Options) -> bool:
    if (
        _NAMED_FOR_LINKS.match(sheet.name)
        or "source" in options.column
        or sheet.name in options.part
    ):
        return True
    names = {
        str(cell).casefold() for column in (sites.columns[:2] if sites else ()) for cell in column
    }
    joining = sum(
        len(names & {cell.casefold() for cell in row.cells} - {""}) > 1 for row in sheet.head
    )
    return 2 * joining > len(sheet.head)


def _pass_over_hidden(
    sheet: Sheet, tables: dict[str, Table], options: Options, found: Contents
) -> None:
    try:
        table = headed_table(sheet, options, None, Contents())
    except InputError:
        table = None
    kind = table.kind if table else None
    if not table and _may_hold_links(sheet, tables.get(SITES), options):
        kind = LINKS
    if kind in (SITES, LINKS) and kind not in tables:
        raise InputError(
            f"sheet {sheet.name!r} is hidden, and no other holds {kind}; --part names the sheets "
            "to read, with it or without"
        )
    found.decisions.append(
        f"passed over the hidden sheet {sheet.name!r}; --part names the sheets to read"
    )
