"""The planner's questions: the likeliest cuts, and outages a year."""

from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import netopt
from bench import graphs
from bench.measure import Rows, best_seconds, duration, print_table, ratio, timed


def _networks(data: Path) -> dict[str, netopt.Network]:
    grid = netopt.load_network(data / "networks" / "case2869pegase-links.csv")
    return {
        "Kdl": netopt.load_network(data / "topologies" / "Kdl.gml"),
        "case2869pegase": grid,
        "case2869pegase without its bridges": _largest_block(grid),
        "50 x 50 grid": netopt.Network(graphs.grid(50, 50)),
    }


def _largest_block(network: netopt.Network) -> netopt.Network:
    block = max(nx.biconnected_components(nx.Graph(network.links)), key=len)
    return netopt.Network([link for link in network.links if block.issuperset(link)])


def cuts(data: Path) -> None:
    def rows() -> Rows:
        for name, network in _networks(data).items():
            rng, links = np.random.default_rng(1), len(network.ends)
            p = 1 - 10 ** rng.uniform(-4, -2, links)
            starts = rng.integers(links - 3, size=100).tolist()
            cases = (
                {"p": 0.999},
                {"p": p},
                {
                    "p": p,
                    "terminals": [network.nodes[at] for at in rng.choice(len(network.nodes), 2)],
                },
                {"p": p, "risks": [netopt.Risk(1e-4, range(at, at + 3)) for at in starts]},
            )
            works = (partial(netopt.cuts, network, **case) for case in cases)
            yield name, *(duration(best_seconds(work, least_runs=1)) for work in works)

    header = ("network", "p = 0.999", "unequal p", "and two terminals", "or 100 risks")
    print_table("The 20 likeliest cuts", header, rows())


def outages(data: Path) -> None:
    def rows() -> Rows:
        for name in ("ky4", "Net6", "case2869pegase"):
            links, sites = (data / "networks" / f"{name}-{part}.csv" for part in ("links", "sites"))
            rated = netopt.load_network(links, sites=sites, failure_rate=0.5, repair_hours=17.5)
            cells = []
            for question in (netopt.reliability, netopt.site_reliability):
                plain, counted = (timed(partial(question, rated, p))[1] for p in (rated.p, None))
                cells += [duration(counted), ratio(counted / plain)]
            yield name, *cells

    header = ("network", "all sites at once", "over no outages", "each site", "over no outages")
    print_table("Outages a year, p = 0.999", header, rows())
