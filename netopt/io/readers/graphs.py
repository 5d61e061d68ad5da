"""What the readers of graph files share: their nodes and links, as tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from netopt.errors import InputError, LimitError
from netopt.io.cells.roles import AXES, spelt_roles
from netopt.io.contents import LINKS, SITES, Contents, Table, table_of
from netopt.io.options import Options
from netopt.io.readers.tables import mark_directions
from netopt.model import checks
from netopt.model.checks import shown

Record = dict[str, Any]


def check_count(count: int, kind: str) -> None:
    """For a reader to call as it goes."""
    most = checks.MAX_NODES if kind == SITES else checks.MAX_LINKS
    if count > most:
        raise LimitError(f"there are more {kind} than the limit of {most:,}")


def chosen_graph(names: Sequence[str], options: Options, found: Contents) -> int:
    found.heeded.add("part")
    chosen = options.chosen_parts(names, "graph")
    if len(chosen) > 1:
        raise InputError("--part must name one graph")
    if not chosen and len(names) > 1:
        found.decisions.append(
            f"the file holds {len(names)} graphs, and the first was read; --part 2 reads the second"
        )
    return chosen[0] if chosen else 0


def without_groups(
    ids: list[Any],
    nodes: list[Record],
    are_groups: list[bool],
    ends: Sequence[tuple[Any, Any]],
    found: Contents,
) -> tuple[list[Any], list[Record]]:
    """A node that only frames others is no site, unless a link ends at it."""
    if not any(are_groups):
        return ids, nodes
    linked = {end for pair in ends for end in pair}
    kept = [at for at, is_group in enumerate(are_groups) if not is_group or ids[at] in linked]
    if frames := len(ids) - len(kept):
        found.decisions.append(f"{frames:,} node(s) only group others, and are not sites")
    if frames < sum(are_groups):
        found.decisions.append(
            f"{sum(are_groups) - frames:,} group(s) have links of their own, and were taken as "
            "sites apart from their members"
        )
    return [ids[at] for at in kept], [nodes[at] for at in kept]


def _with_position(node: Record) -> Record:
    """Drawing programs hold x and y in one attribute."""
    for key in ("pos", "position", "graphics"):
        value = node.get(key)
        if isinstance(value, str):
            value = value.strip("()[]! ").split(",")
        if isinstance(value, Mapping):
            value = value.get("x"), value.get("y")
        if isinstance(value, list | tuple) and len(value) in (2, 3) and None not in value[:2]:
            return node | {"x": value[0], "y": value[1]}
    return node


def graph_tables(
    ids: Sequence[Any],
    nodes: Sequence[Record],
    ends: Sequence[tuple[Any, Any]],
    links: Sequence[Record],
    *,
    directed: Any = False,
    is_multigraph: bool = False,
    in_node_order: bool = True,
) -> list[Table]:
    if not ids:
        raise InputError("the network has no nodes")
    spelt = spelt_roles(list({key: None for node in nodes for key in node if isinstance(key, str)}))
    if not any(spelt.keys() >= set(axes) for axes in AXES):
        nodes = [_with_position(node) for node in nodes]
    sites = table_of(SITES, nodes, lambda row: f"node {row + 1} ({shown(ids[row])})", id=ids)
    for heading in ("name", "label"):
        if heading in sites.headings:
            sites.roles["name"] = sites.headings.index(heading)
    table = table_of(
        LINKS,
        links,
        lambda row: f"link {row + 1} ({' - '.join(map(shown, ends[row]))})",
        source=[source for source, _ in ends],
        target=[target for _, target in ends],
    )
    mark_directions(table)
    table.directed = directed
    table.is_multigraph |= is_multigraph
    table.in_node_order = in_node_order
    return [sites, table]
