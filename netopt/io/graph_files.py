"""GML, GraphML and node-link JSON, through NetworkX."""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from netopt.errors import InputError, NetoptError
from netopt.model.checks import Label, shown
from netopt.model.interchange import networkx_parts
from netopt.model.network import Network

if TYPE_CHECKING:
    import networkx as nx

GML_START = re.compile(r"^[ \t]*(?:[A-Za-z]+\s+\S.*?\s+)?graph\s*\[", re.M)
_GML_STRING_OR_KEY = re.compile(r'("[^"]*")|(?<![\w.])key(?=\s)')


def _parsed(kind: str, parse: Callable[[], nx.Graph[Any]]) -> nx.Graph[Any]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return parse()
    except (NetoptError, MemoryError):
        raise
    except Exception as error:
        # NetworkX lets the errors of whatever it calls through, of nearly every class.
        raise InputError(f"this {kind} is damaged or cut short: {str(error)[:200]}") from error


def read_gml(text: str) -> Network:
    import networkx as nx

    # Many files hold parallel links without saying so, or give them all one key.
    text = _GML_STRING_OR_KEY.sub(lambda found: found[1] or "link_key", text)
    text = GML_START.sub(lambda found: found[0] + " multigraph 1 ", text, count=1)
    return _as_network(_parsed("GML", lambda: nx.parse_gml(text, label="id")))


def read_graphml(text: str) -> Network:
    from xml.etree import ElementTree

    import networkx as nx

    if "<!ENTITY" in text:
        raise InputError("the XML declares entities, which can expand without bound; remove them")

    def parse() -> nx.Graph[Any]:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
        if not root.tag.endswith("graphml"):
            raise InputError(f"this XML is not GraphML: its root is {shown(root.tag)}")
        declared = {node.get("id") for node in root.iterfind(".//{*}node")}
        for number, edge in enumerate(root.iterfind(".//{*}edge")):
            # NetworkX would merge parallel links that share an id or a key.
            edge.set("id", f"link {number}")
            for end in {edge.get("source"), edge.get("target")} - declared:
                raise InputError(f"edge {number} names the unknown node {shown(end)}")
        graph: nx.Graph[Any] = nx.parse_graphml(
            ElementTree.tostring(root, encoding="unicode"), force_multigraph=True
        )
        for data_sets, defaults in (
            (graph.nodes.values(), graph.graph.get("node_default", {})),
            (graph.edges.values(), graph.graph.get("edge_default", {})),
        ):
            for data in data_sets:
                data.update(defaults | data)
        return graph

    return _as_network(_parsed("GraphML", parse))


def read_node_link(document: dict[str, Any]) -> Network:
    import networkx as nx

    def parse() -> nx.Graph[Any]:
        links = document["edges" if "edges" in document else "links"]
        unkeyed = [{key: value for key, value in link.items() if key != "key"} for link in links]
        graph: nx.Graph[Any] = nx.node_link_graph(
            document | {"multigraph": True, "edges": unkeyed}, edges="edges"
        )
        if len(graph) != len(document["nodes"]):
            raise InputError(
                "the node-link JSON lists a node twice, or links to one that it does not list"
            )
        return graph

    return _as_network(_parsed("node-link JSON", parse))


def _names(data_by_node: Mapping[Label, Mapping[str, object]], notes: list[str]) -> list[Label]:
    """Labels where the file has them. A label that several nodes share is followed by their ids."""
    labels = {node: data.get("label", data.get("name")) for node, data in data_by_node.items()}
    if not all(isinstance(label, str | int) and label != "" for label in labels.values()):
        return list(labels)
    counts = Counter(labels.values())
    names = [f"{label} ({node})" if counts[label] > 1 else label for node, label in labels.items()]
    if len(set(names)) < len(names):
        return list(labels)
    if shared := sum(count for count in counts.values() if count > 1):
        notes.append(f"{shared} nodes share their labels with others, so their ids were added")
    return names


def _as_network(graph: nx.Graph[Any]) -> Network:
    if graph.is_directed():
        raise InputError(
            "the file holds a directed graph, and netopt's links are undirected; read it with "
            "NetworkX and convert it with graph.to_undirected()"
        )
    parts = networkx_parts(graph)
    notes: list[str] = []
    name_of = dict(zip(graph, _names(graph.nodes, notes), strict=True))
    attributes = parts["node_attributes"]
    attributes.setdefault("id", list(graph))
    marks = attributes.get("terminal", ())
    terminals = [name for name, mark in zip(name_of.values(), marks, strict=False) if mark == 1]
    parts.update(
        nodes=name_of.values(),
        links=[(name_of[a], name_of[b]) for a, b in parts["links"]],
        name=str(graph.graph.get("name") or graph.graph.get("label") or ""),
        terminals=terminals or None,
        node_p="reliability" if "reliability" in attributes else None,
    )
    return Network(**parts, notes=notes)
