"""Designs, fronts and figures by site as CSV, and designs as GraphML."""

import io
from collections.abc import Sequence

from netopt.io.documents.result import site_records
from netopt.io.writers.csv_text import records_to_csv, to_csv
from netopt.io.writers.records import Record, names_as_text, network_records, unit_record
from netopt.model.network import names_terminals
from netopt.model.results import BuiltLink, DesignResult, built_network
from netopt.model.site_result import SiteResult
from netopt.wording import printable

_OF_FRONT = ("cost", "reliability", "unreliability", "exact", "status")
_OF_MEAN = ("mean_reliability", "mean_unreliability", "mean_exact", "unconnected")


def design_csv(result: DesignResult) -> bytes:
    network = built_network(result)
    sites, links = network_records(network)
    by_name = dict(zip(network.nodes, sites, strict=True))
    records = [
        link._asdict() | unit_record(network) | own
        for link, own in zip(result.links, links, strict=True)
    ]
    unlinked = {*network.terminals, *network.sources} - {
        end for pair in network.links for end in pair
    }
    records += [
        BuiltLink(n, n, 0, 0, 0, 0, "", 0)._asdict() for n in network.nodes if n in unlinked
    ]
    lists_terminals = names_terminals(network)
    for record in records:
        for end in ("source", "target"):
            for key, value in by_name[record[end]].items():
                if key != "terminal" or lists_terminals:
                    record[f"{end}_{key}"] = (
                        ("no", "yes")[value] if isinstance(value, bool) else value
                    )
    return records_to_csv(records, BuiltLink._fields)


def _mean_cells(result: DesignResult) -> list[object]:
    mean = result.mean
    return [mean.value, mean.unreliability, mean.exact, len(result.unconnected)] if mean else []


def front_csv(front: Sequence[DesignResult]) -> bytes:
    rows = (
        [*(getattr(result, key) for key in _OF_FRONT), len(result.links), *_mean_cells(result)]
        for result in front
    )
    return to_csv((*_OF_FRONT, "links", *_OF_MEAN * any(result.mean for result in front)), rows)


def design_graphml(result: DesignResult) -> bytes:
    import networkx as nx

    own, names = result.to_networkx(), names_as_text(built_network(result), "GraphML")

    def as_text(record: Record) -> Record:
        return {key: printable(v) if isinstance(v, str) else v for key, v in record.items()}

    sites, links = network_records(built_network(result))
    graph = type(own)()
    graph.graph.update(as_text(own.graph))
    for (node, data), site in zip(own.nodes(data=True), sites, strict=True):
        graph.add_node(names[node], **as_text(data | site))
    for link, record in zip(result.links, links, strict=True):
        data = (
            dict(zip(link._fields[2:], link[2:], strict=True))
            | unit_record(result.problem.network)
            | record
        )
        graph.add_edge(names[link.source], names[link.target], **as_text(data))
    buffer = io.BytesIO()
    nx.write_graphml(graph, buffer, named_key_ids=False)
    return buffer.getvalue()


def sites_csv(result: SiteResult) -> bytes:
    return records_to_csv(
        [
            r | {"site": str(r["site"])} if isinstance(r["site"], list) else r
            for r in site_records(result)
        ]
    )
