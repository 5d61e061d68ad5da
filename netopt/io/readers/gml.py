"""GML. NetworkX's reader takes 1e-05 for 1, and refuses much that other programs write."""

from __future__ import annotations

import html
import re
from typing import Any

from netopt.errors import InputError
from netopt.io.contents import LINKS, SITES, Contents
from netopt.io.options import Options
from netopt.io.readers.graphs import Record, check_count, chosen_graph, graph_tables, without_groups
from netopt.model.checks import shown

START = re.compile(r"^[ \t]*(?:[A-Za-z]+[ \t]+\S.{0,300}?\s+)?graph\s*\[", re.M)
_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]"]|[^\s\[\]"]+')
_INTEGER = re.compile(r"[-+]?\d{1,18}", re.ASCII)
_REAL = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)", re.I | re.ASCII)
_ENTITY = re.compile(r"&#?\w{1,12};")
_KINDS = {"node": SITES, "edge": LINKS}
_DEEPEST = 100


class _Group(list[tuple[str, Any]]):
    """The keys and values between two brackets."""


def _value(token: str) -> object:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    if _INTEGER.fullmatch(token):
        return int(token)
    return float(token) if _REAL.fullmatch(token) else token


def _parse(text: str) -> _Group:
    groups, key = [_Group()], None
    counts = dict.fromkeys(_KINDS, 0)
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(groups) > 1:
            groups.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token in ("]", '"') or len(groups) > _DEEPEST:
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(f"line {line}: this GML is damaged: {shown(token)} is out of place")
        else:
            value = _Group() if token == "[" else _value(token)
            groups[-1].append((key, value))
            if isinstance(value, _Group):
                groups.append(value)
                if key in counts and len(groups) == 3:
                    counts[key] += 1
                    check_count(counts[key], _KINDS[key])
            key = None
    if key is not None or len(groups) > 1:
        raise InputError("this GML is cut short")
    return groups[0]


def _record(group: _Group) -> Record:
    """A key that is repeated gives a list."""
    values: dict[str, list[Any]] = {}
    for key, value in group:
        values.setdefault(key, []).append(_record(value) if isinstance(value, _Group) else value)
    return {key: found[0] if len(found) == 1 else found for key, found in values.items()}


def _key(record: Record, name: str, what: str) -> Any:
    if not isinstance(value := record.pop(name, None), int | float | str):
        raise InputError(f"{what} needs one {name}")
    return value


def read_gml(text: str, options: Options, found: Contents) -> None:
    graphs = [value for key, value in _parse(text) if key == "graph" and isinstance(value, _Group)]
    if not graphs:
        raise InputError("this GML holds no graph")
    graph = graphs[chosen_graph([""] * len(graphs), options, found)]
    nodes, links = (
        [_record(value) for key, value in graph if key == kind and isinstance(value, _Group)]
        for kind in _KINDS
    )
    ids = [_key(node, "id", f"node {number}") for number, node in enumerate(nodes, 1)]
    ends = [
        (_key(link, "source", f"link {number}"), _key(link, "target", f"link {number}"))
        for number, link in enumerate(links, 1)
    ]
    ids, nodes = without_groups(
        ids, nodes, [bool(node.get("isGroup")) for node in nodes], ends, found
    )
    own = {key: value for key, value in graph if not isinstance(value, _Group)}
    found.name = str(own.get("name") or own.get("label") or "")
    found.tables += graph_tables(
        ids,
        nodes,
        ends,
        links,
        directed=own.get("directed") in (1, "1", "true"),
        is_multigraph=bool(own.get("multigraph")),
    )
