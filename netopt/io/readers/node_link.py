"""Node-link JSON, as NetworkX and D3 write it."""

from __future__ import annotations

from typing import Any

from netopt.errors import InputError, located
from netopt.io.cells.roles import spelt_roles
from netopt.io.contents import LINKS, SITES, Contents
from netopt.io.documents.json_values import items, label_from_json
from netopt.io.readers.graphs import Record, check_count, graph_tables
from netopt.model.checks import shown


def _end(value: Any) -> Any:
    """D3 replaces a link's ends by the nodes themselves."""
    return label_from_json(
        value.get("id", value.get("index")) if isinstance(value, dict) else value
    )


def _link(item: object) -> tuple[tuple[Any, Any], Record]:
    if isinstance(item, list) and len(item) == 2:
        return (_end(item[0]), _end(item[1])), {}
    if not isinstance(item, dict):
        raise InputError(f"an object is needed here, not {shown(item)}")
    keys = ["source", "target"]
    if not item.keys() >= set(keys):
        roles = spelt_roles(list(item))
        if "source" not in roles:
            raise InputError("it needs a source and a target")
        keys = [list(item)[roles[end]] for end in keys]
    record = {key: value for key, value in item.items() if key not in (*keys, "key")}
    return (_end(item[keys[0]]), _end(item[keys[1]])), record


def read_node_link(document: dict[str, Any], found: Contents) -> None:
    key = "edges" if "edges" in document else "links"
    check_count(len(items(document["nodes"], "nodes")), SITES)
    check_count(len(items(document[key], key)), LINKS)
    nodes = [dict(node) if isinstance(node, dict) else {"id": node} for node in document["nodes"]]
    with located("nodes"):
        ids = [label_from_json(node.pop("id", number)) for number, node in enumerate(nodes)]
    ends, links = [], []
    for number, item in enumerate(document[key], 1):
        try:
            pair, link = _link(item)
        except InputError as error:
            raise InputError(f"link {number}: {error}") from None
        ends.append(pair)
        links.append(link)

    own = document.get("graph")
    named = {end for pair in ends for end in pair}
    positions = {spelling: at for at in range(len(ids)) for spelling in (at, str(at))}
    are_positions = named <= positions.keys()
    # NetworkX wrote positions as long as it wrote the graph's own attributes as a list.
    are_ids = set(map(str, named)) <= set(map(str, ids)) and not isinstance(own, list)
    if are_positions and not are_ids and ids != list(range(len(ids))):
        ends = [(ids[positions[source]], ids[positions[target]]) for source, target in ends]
        found.decisions.append("the links name their ends by position in the list of nodes")
    own = own if isinstance(own, dict) else {}
    found.name = str(own.get("name") or own.get("label") or "")
    found.tables += graph_tables(
        ids,
        nodes,
        ends,
        links,
        directed=document.get("directed") in (True, "true"),
        is_multigraph=document.get("multigraph") is True,
    )
