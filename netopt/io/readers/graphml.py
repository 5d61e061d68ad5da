"""GraphML, with nested graphs, defaults, and yEd's labels and positions."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from netopt.errors import InputError
from netopt.io.contents import Contents
from netopt.io.options import Options
from netopt.io.readers.graphs import Record, chosen_graph, graph_tables, without_groups

_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_TYPES: dict[str | None, Callable[[str], object]] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: _TRUTHS[text.casefold()],
}


class _Key(NamedTuple):
    name: str
    kind: str | None

    def value_of(self, text: str | None) -> object:
        """What does not fit its declared type stays text, to be judged if it is needed."""
        if text is not None and self.kind in _TYPES:
            with contextlib.suppress(ValueError, KeyError):
                return _TYPES[self.kind](text.strip())
        return text


class _Keys:
    def __init__(self, root: Element) -> None:
        self._by_id: dict[str | None, _Key] = {}
        self._defaults: dict[str, Record] = {"graph": {}, "node": {}, "edge": {}}
        for element in root.iterfind("key"):
            name = element.get("attr.name") or element.get("id", "")
            self._by_id[element.get("id")] = key = _Key(name, element.get("attr.type"))
            for domain, defaults in self._defaults.items():
                if element.get("for", "all") in (domain, "all") and element.findtext("default"):
                    defaults[name] = key.value_of(element.findtext("default"))

    def record(self, element: Element) -> Record:
        record = dict(self._defaults[element.tag])
        for data in element.iterfind("data"):
            if len(data):
                record = _drawn(data) | record
            elif data.text is not None:
                key = self._by_id.get(data.get("key")) or _Key(data.get("key", ""), None)
                record[key.name] = key.value_of(data.text)
        return record


def _drawn(data: Element) -> Record:
    """yEd's label and position."""
    record: Record = {}
    for tag in ("NodeLabel", "EdgeLabel"):
        if label := (data.findtext(f".//{tag}") or "").strip():
            record["label"] = label
    if (geometry := data.find(".//Geometry")) is not None:
        record["graphics"] = {axis: geometry.get(axis) for axis in "xy"}
    return record


def read_graphml(root: Element, options: Options, found: Contents) -> None:
    graphs, keys = root.findall("graph"), _Keys(root)
    if not graphs:
        raise InputError("this GraphML holds no graph")
    top = graphs[chosen_graph([graph.get("id", "") for graph in graphs], options, found)]
    if top.find(".//hyperedge") is not None:
        raise InputError("the graph has hyperedges, and a link joins just two sites")
    nodes = list(top.iter("node"))
    ids = [node.get("id") for node in nodes]
    edges = [(edge, graph) for graph in top.iter("graph") for edge in graph.iterfind("edge")]
    ends = [(edge.get("source"), edge.get("target")) for edge, _ in edges]
    default = top.get("edgedefault")
    directed = [
        _TRUTHS.get(edge.get("directed", ""), graph.get("edgedefault", default) == "directed")
        for edge, graph in edges
    ]
    are_groups = [n.find("graph") is not None or "yfiles.foldertype" in n.attrib for n in nodes]
    own = keys.record(top)
    found.name = str(own.get("name") or own.get("label") or "")
    found.tables += graph_tables(
        *without_groups(ids, list(map(keys.record, nodes)), are_groups, ends, found),
        ends,
        [keys.record(edge) for edge, _ in edges],
        directed=directed,
    )
