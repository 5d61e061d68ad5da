"""Opens a file of any kind. The kind is told from the content, whatever the extension."""

from dataclasses import dataclass, field
from typing import Any

from netopt.errors import InputError, located
from netopt.files import FilePath, as_path, read_bytes
from netopt.io import graph_files, sndlib
from netopt.io.decoding import decode
from netopt.io.json_values import parse_json
from netopt.io.matrix import is_matrix
from netopt.io.sheets import Sheet, text_sheet, workbook_sheets
from netopt.io.tables import Table, find_table
from netopt.model import checks
from netopt.model.network import Network

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_NOT_TABLES = {
    ".json": "JSON",
    ".gml": "GML",
    ".graphml": "GraphML",
    ".xml": "XML",
    ".xlsx": "an xlsx workbook",
}


@dataclass
class Source:
    """What one file holds: a document of ours, a network, or tables by their kind."""

    path: FilePath
    document: dict[str, Any] | None = None
    network: Network | None = None
    tables: dict[str, Table] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def place_of(self, table: Table) -> str:
        return f"{self.path}, sheet {table.sheet.name!r}" if table.sheet.name else str(self.path)


def open_source(path: FilePath, encoding: str | None = None, decimal: str | None = None) -> Source:
    if decimal is not None:
        checks.one_of(decimal, "decimal", (".", ","))
    data = read_bytes(path)
    source = Source(path)
    with located(path):
        if data.startswith(_OLD_OFFICE):
            raise InputError("this is an old or encrypted Excel file; save it as xlsx or CSV")
        if data.startswith(_ZIP):
            _add_tables(source, workbook_sheets(data), decimal)
        else:
            try:
                _read_text(source, decode(data, encoding, source.notes), decimal)
            except InputError as error:
                # A wrong guess at the encoding may be the cause.
                raise InputError("; ".join([str(error), *source.notes[:1]])) from error
    return source


def _read_text(source: Source, text: str, decimal: str | None) -> None:
    start, suffix = text.lstrip()[:1], as_path(source.path).suffix.casefold()
    is_table = suffix in (".csv", ".tsv")
    if suffix == ".json" or (start == "{" and not is_table):
        _read_json(source, parse_json(text))
    elif start == "<" and not is_table:
        source.network = graph_files.read_graphml(text)
    elif sndlib.START.search(text[:20_000]):
        source.network = sndlib.read_sndlib(text)
    elif graph_files.GML_START.search(text[:20_000]):
        source.network = graph_files.read_gml(text)
    elif suffix in _NOT_TABLES:
        raise InputError(
            f"this is not {_NOT_TABLES[suffix]}: it starts {checks.shown(text.strip())}"
        )
    else:
        _add_tables(source, [text_sheet(text)], decimal)


def _read_json(source: Source, document: object) -> None:
    if not isinstance(document, dict):
        raise InputError(f"the JSON must be an object, not {checks.shown(document)}")
    keys = {key.strip().casefold() for key in document}
    ours = keys & {"format", "link_types", "min_reliability", "budget"}
    if not ours and "nodes" in document and document.keys() & {"links", "edges"}:
        source.network = graph_files.read_node_link(document)
    else:
        source.document = document


def _add_tables(source: Source, sheets: list[Sheet], decimal: str | None) -> None:
    errors = []
    for sheet in sheets:
        try:
            table = find_table(sheet, decimal, is_matrix)
        except InputError as error:
            errors.append(error)
            source.notes += [f"passed over {error}"] if sheet.name else []
            continue
        # Among several sheets, two columns of anything would pass for a plain list of links.
        if len(sheets) > 1 and table.kind == "links" and not table.header:
            source.notes.append(
                f"passed over sheet {sheet.name!r}: it has no header that netopt knows"
            )
        elif other := source.tables.get(table.kind):
            raise InputError(
                f"sheets {other.sheet.name!r} and {sheet.name!r} both hold {table.kind}"
            )
        else:
            source.tables[table.kind] = table
    if not source.tables:
        raise errors[0] if errors else InputError("no sheet has a header that netopt knows")
