"""SNDlib's native text format and its XML. Only their nodes and links are read."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from netopt.errors import InputError
from netopt.io.contents import LINKS, SITES, Contents
from netopt.io.readers.graphs import check_count, graph_tables
from netopt.model.checks import shown

START = re.compile(r"\A\s*\?SNDlib|^\s*NODES\s*\(\s*$", re.M | re.I)
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)"
_NODE = re.compile(rf"([^\s()]+)(?:\s*\(\s*{_NUMBER}[\s,]+{_NUMBER}\s*\))?")
_LINK = re.compile(r"[^\s()]+\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\).*")
_KINDS = {"NODES": SITES, "LINKS": LINKS}
_SECTION = re.compile(r"([A-Za-z_]+)\s*\(")


def _sections(text: str) -> dict[str, list[tuple[int, str]]]:
    sections: dict[str, list[tuple[int, str]]] = {}
    current, depth = "", 0
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.partition("#")[0].strip()
        if depth == 0 and (heading := _SECTION.fullmatch(line)):
            current = heading[1].upper()
            sections.setdefault(current, [])
        elif depth == 1 and line not in ("", ")"):
            sections[current].append((number, line))
            if current in _KINDS:
                check_count(len(sections[current]), _KINDS[current])
        if current:
            depth = max(0, depth + line.count("(") - line.count(")"))
    if depth:
        raise InputError(f"the section {current} is not closed: the file is cut short")
    for name in _KINDS.keys() - sections.keys():
        raise InputError(f"there is no section {name}: the file is cut short, or is no network")
    return sections


def read_sndlib(text: str, found: Contents) -> None:
    sections = _sections(text)
    nodes, ends = [], []
    for number, line in sections["NODES"]:
        if not (node := _NODE.fullmatch(line)):
            raise InputError(f"line {number}: {shown(line)} is not a node, NAME ( X Y )")
        nodes.append(node.groups())
    for number, line in sections["LINKS"]:
        if not (link := _LINK.fullmatch(line)):
            raise InputError(f"line {number}: {shown(line)} is not a link, NAME ( SOURCE TARGET )")
        ends.append((link[1], link[2]))
    _add_tables(nodes, ends, ("lon", "lat"), found)
    sites, links = found.tables
    sites.place = lambda row: f"line {sections['NODES'][row][0]}"
    links.place = lambda row: f"line {sections['LINKS'][row][0]}"


def read_sndlib_xml(root: Element, found: Contents) -> None:
    def text(element: Element, path: str) -> str | None:
        return element.findtext(path, "").strip() or None

    nodes = root.find("networkStructure/nodes")
    if nodes is None:
        raise InputError("this SNDlib file has no nodes")
    _add_tables(
        [(n.get("id"), text(n, "coordinates/x"), text(n, "coordinates/y")) for n in nodes],
        [
            (text(link, "source"), text(link, "target"))
            for link in root.iterfind("networkStructure/links/link")
        ],
        ("x", "y") if nodes.get("coordinatesType") == "pixel" else ("lon", "lat"),
        found,
    )


def _add_tables(
    nodes: list[tuple[Any, ...]],
    ends: list[tuple[Any, Any]],
    axes: tuple[str, str],
    found: Contents,
) -> None:
    found.decisions.append("SNDlib's capacities, costs and demands are not used")
    found.tables += graph_tables(
        [name for name, _, _ in nodes],
        [dict(zip(axes, point, strict=True)) for _, *point in nodes],
        ends,
        [{}] * len(ends),
        in_node_order=False,
    )
