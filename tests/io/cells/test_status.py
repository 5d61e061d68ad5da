"""Columns that change what the network is, and columns that only seem to."""

import networkx as nx
import pytest
from shapes import close

import netopt
from netopt import InputError


def ring(heading, kept, out):
    return f"from,to,km,p,{heading}\nA,B,1,0.9,{kept}\nB,C,1,0.9,{kept}\nC,A,1,,{out}\n"


@pytest.mark.parametrize(
    "table",
    [
        ring("in_service", True, False),
        ring("Status", "In Service", "out-of-service"),
        ring("status", "operational", "Under construction"),
        ring("state", "closed", "open"),
        ring("BR_STATUS", 1, 0),
        ring("Normally open", "", "x"),
        ring("is_planned", "no", "yes"),
        ring("lifecycle", "active", "decommissioned"),
        ring("in service,open", "yes,no", "yes,yes"),
        ring("roughness,status", "100,Open", "100,Closed"),
    ],
)
def test_a_link_out_of_service_is_left_out_but_stays_a_candidate(write, table):
    network = netopt.load_network(write(table))
    assert netopt.reliability(network).value == close(0.81)
    assert "left out 1 link(s) whose" in network.notes[0]
    priced = write(table.replace("C,A,1,,", "C,A,1,0.9,"))
    assert len(netopt.load_problem(priced, link_types=["0.9:1"], budget=9).links) == 3


def test_what_a_status_means_can_be_told(write):
    path = write(ring("status", "open", "shut").replace("1,,", "1,0.9,"))
    with pytest.raises(InputError, match=r"most links are open.*--in-service open"):
        netopt.load_network(path)
    assert len(netopt.load_network(path, in_service="Open").links) == 2
    assert len(netopt.load_network(path, column=["status="]).links) == 3
    unknown = netopt.load_network(
        write(ring("status", "active", "surveyed").replace("1,,", "1,0.9,"))
    )
    assert (len(unknown.links), "'surveyed', which netopt does not know" in unknown.notes[0]) == (
        3,
        True,
    )
    regions = netopt.load_network(write(ring("state", "NC", "TX").replace("1,,", "1,0.9,")))
    assert "not used: 'state'" in regions.notes[0]
    with pytest.raises(InputError, match="--in-service does not apply"):
        netopt.load_network(write("from,to\nA,B\n"), in_service="x")


def test_a_site_goes_with_the_links_that_were_never_built(write):
    links = "from,to,p,status\nA,B,0.9,active\nB,C,0.9,{}\n"
    assert netopt.load_network(write(links.format("planned"))).nodes == ("A", "B")
    assert "2 pieces" in netopt.load_network(write(links.format("open"))).notes[1]


def test_a_site_out_of_service_takes_its_links_with_it(write):
    sites = write(
        "name,status,customers,p\nA,planned,5,0.1\nB,active,1,0.5\nC,active,2,1", "sites.csv"
    )
    risks = write("name,p,links,sites\ngate,0.5,L1; B-C; A-C,A", "risks.csv")
    links = write("id,from,to,p\nL1,A,B,0.9\nL2,B,C,0.9\nL3,C,A,0.9\n")
    network = netopt.load_network(links, sites=sites, risks=risks, sources=["B"])
    assert (network.nodes, network.weights.tolist()) == (("B", "C"), [1, 2])
    assert netopt.reliability(network).value == close(0.5 * 0.9 * 0.5)
    with pytest.raises(InputError, match="none of the sources is in service"):
        netopt.load_network(links, sites=sites, sources=["A"])


def test_a_decommissioned_link_is_not_free(write):
    table = "from,to,km,existing,status\nA,B,1,yes,active\nB,C,1,yes,retired\n"
    problem = netopt.load_problem(write(table), link_types=["0.9:1"], budget=9)
    assert problem.existing.tolist() == [1, 0]


def test_a_graph_file_has_statuses_too(tmp_path):
    graph = nx.Graph([(1, 2, {"in_service": True}), (2, 3), (3, 1, {"in_service": False})])
    nx.write_graphml(graph, tmp_path / "grid.graphml")
    assert len(netopt.load_network(tmp_path / "grid.graphml").links) == 2


@pytest.mark.parametrize(
    "sites",
    [
        "bus,P (MW)\nA,0.9\nB,0.8",
        "name,p [kW]\nA,0.9\nB,0.8",
        "name,P\n,(MW)\nA,0.9\nB,0.8",
        "bus,Q (Mvar)\nA,0.1\nB,0.2",
        "bus,P,Q\nA,0.9,0.4\nB,0.8,0.3",
        "name,P\nA,0.1\nB,0.2",
        "bus,p\nA,0.9\nB,12",
    ],
)
def test_a_power_is_no_probability(write, sites):
    network = netopt.load_network(write("from,to,P (up)\nA,B,0.5"), sites=write(sites, "sites.csv"))
    assert (network.node_p, network.p) == (None, [0.5])
    assert "such as a power" in network.notes[0]


@pytest.mark.parametrize("ends", ["Side A,Side Z", "A-side,Z-side", "A end,Z end", "PoP A,PoP B"])
def test_sides_are_ends(write, ends):
    assert netopt.load_network(write(f"{ends}\nMill,Quay\n")).links == (("Mill", "Quay"),)


def test_flags_name_sites_by_their_ids(write):
    sites = write("id,name,x,y\nS1,Mill,0,0\n2,Quay,0,1\n", "sites.csv")
    problem = netopt.load_problem(
        sites, link_types=["0.9:1"], sources=["s1"], terminals=["2"], min_site_reliability={2: 0.5}
    )
    assert (problem.sources, problem.min_site_reliability) == (("Mill",), {"Quay": 0.5})


@pytest.mark.parametrize("words", [("yes", "no"), ("fibre", "0"), ("TRUE", "FALSE")])
def test_an_analysis_tells_of_links_that_do_not_exist_yet(write, words):
    path = write(ring("Built", *words).replace("1,,", "1,0.9,"))
    network = netopt.load_network(path)
    assert len(network.links) == 3
    assert "kept 1 link(s) that are not built yet" in network.notes[0]
    assert "--column status='Built' leaves" in network.notes[0]
    assert len(netopt.load_network(path, column={"status": "Built"}).links) == 2


@pytest.mark.parametrize("name", ["design.csv", "design.graphml"])
def test_the_new_links_of_a_saved_design_are_built(tmp_path, name):
    result = netopt.optimize(netopt.load_example("five-node"), generations=0, seed=1)
    netopt.save(result, tmp_path / name)
    assert "not built" not in " ".join(netopt.load_network(tmp_path / name).notes)
