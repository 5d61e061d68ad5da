"""SNDlib's native text format. Only its nodes and links are read."""

import math
import re
from collections import Counter

import numpy as np

from netopt.errors import InputError, did_you_mean
from netopt.model.checks import shown
from netopt.model.geometry import are_degrees
from netopt.model.network import Network

START = re.compile(r"\A\s*\?SNDlib|^\s*NODES\s*\(\s*$", re.M | re.I)
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)"
_NODE = re.compile(rf"([^\s()]+)(?:\s*\(\s*{_NUMBER}[\s,]+{_NUMBER}\s*\))?")
_LINK = re.compile(r"[^\s()]+\s*\(\s*([^\s()]+)\s+([^\s()]+)\s*\).*")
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
        if current:
            depth = max(0, depth + line.count("(") - line.count(")"))
    if depth:
        raise InputError(f"the section {current} is not closed: the file is cut short")
    for name in {"NODES", "LINKS"} - sections.keys():
        raise InputError(f"there is no section {name}: the file is cut short, or is no network")
    return sections


def read_sndlib(text: str) -> Network:
    sections = _sections(text)
    points: dict[str, tuple[float, float]] = {}
    for number, line in sections["NODES"]:
        if not (node := _NODE.fullmatch(line)):
            raise InputError(f"line {number}: {shown(line)} is not a node, NAME ( X Y )")
        if node[1] in points:
            raise InputError(f"line {number}: duplicate node {shown(node[1])}")
        points[node[1]] = (float(node[2]), float(node[3])) if node[2] else (math.nan, math.nan)
    links = []
    for number, line in sections["LINKS"]:
        if not (link := _LINK.fullmatch(line)):
            raise InputError(f"line {number}: {shown(line)} is not a link, NAME ( SOURCE TARGET )")
        for end in set(link.groups()) - points.keys():
            raise InputError(f"line {number}: unknown node {shown(end)}{did_you_mean(end, points)}")
        links.append((link[1], link[2]))

    notes = []
    if links and Counter(links) == Counter((b, a) for a, b in links):
        direction: dict[frozenset[str], tuple[str, str]] = {}
        links = [link for link in links if direction.setdefault(frozenset(link), link) == link]
        notes.append("every link is listed in both directions; each pair was taken as one link")
    coordinates = np.array(list(points.values())).reshape(-1, 2)
    geographic = bool(are_degrees(coordinates).all())
    if not geographic:
        notes.append("the coordinates are not degrees, and were taken as points on a plane")
    placed = not np.isnan(coordinates).all()
    return Network(
        links,
        points,
        coordinates=coordinates if placed else None,
        geographic=geographic,
        notes=notes,
    )
