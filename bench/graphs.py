"""The networks that the benchmarks run on."""

import json
from importlib.resources import files

Links = list[tuple[int, int]]


def grid(rows: int, columns: int) -> Links:
    """Row by row, each node with its links to the right and downwards."""
    return [
        (node, other)
        for node in range(rows * columns)
        for other, exists in (
            (node + 1, (node + 1) % columns),
            (node + columns, node < (rows - 1) * columns),
        )
        if exists
    ]


def ring(nodes: int) -> Links:
    return [(node, (node + 1) % nodes) for node in range(nodes)]


def topohub(name: str) -> Links:
    document = json.loads((files("topohub") / "data" / f"{name}.json").read_text())
    return [(edge["source"], edge["target"]) for edge in document["edges"]]


def sndlib_networks(least_nodes: int) -> dict[str, Links]:
    names = sorted(path.name[:-5] for path in (files("topohub") / "data/sndlib").iterdir())
    networks = {name: topohub(f"sndlib/{name}") for name in names}
    return {name: links for name, links in networks.items() if node_count(links) >= least_nodes}


def node_count(links: Links) -> int:
    return len({node for link in links for node in link})
