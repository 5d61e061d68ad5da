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


def torus(side: int) -> Links:
    return [
        (node, other)
        for node in range(side * side)
        for other in (node - node % side + (node + 1) % side, (node + side) % (side * side))
    ]


def dual_homed(nodes: int) -> Links:
    """A tree of linked pairs, four to a parent. Each site hangs on both of the pair above."""
    links = [(0, 1)]
    for pair in range(1, nodes // 2):
        site, hub = 2 * pair, 2 * ((pair - 1) // 4)
        links += [(site, site + 1), *((site + i, hub + j) for i in (0, 1) for j in (0, 1))]
    return links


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
