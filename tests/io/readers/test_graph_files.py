import csv
import json

import networkx as nx
import pytest
from shapes import FIBRE_TYPES, close

import netopt

GML = """graph [
  label "Tiny"
  node [ id 0 label "A" Longitude 1.0 Latitude 50.0 ]
  node [ id 1 label "B" Longitude 1.0 Latitude 50.0 ]
  node [ id 2 label "B" ]
  edge [ source 0 target 1 key 0 LinkLabel "the key link" ]
  edge [ source 1 target 0 key 0 ]
  edge [ source 1 target 2 id "e1" ]
  edge [ source 2 target 2 ]
]
"""
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="p" for="edge" attr.name="availability" attr.type="double"><default>0.5</default></key>
<graph edgedefault="undirected"><node id="a"/><node id="b"/>
<edge id="0" source="a" target="b"><data key="p">0.9</data></edge>
<edge id="0" source="a" target="b"/>
</graph></graphml>
"""
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  A ( 300.0 200.0 )
  B ( 303.0 204.0 )
  C ( 300.0 204.0 )
)
LINKS (
  L0 ( A B ) 0.00 ( 64.00 854.00 )
  L1 ( B A ) 0.00 ( )
  L2 ( B C ) 0.00 ( )
  L3 ( C B ) 0.00 ( )
)
DEMANDS (
  D0 ( A C ) 1 2.00 UNLIMITED
)
"""
NODE_LINK = json.dumps(
    {
        "multigraph": False,
        "nodes": [{"id": 1}, {"id": 2}],
        "links": [{"source": 1, "target": 2}] * 2,
    }
)
SAMPLES = {"net.gml": GML, "net.graphml": GRAPHML, "net.txt": SNDLIB, "net.json": NODE_LINK}


def load(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return netopt.load_network(folder / name)


def test_gml_keeps_parallel_links_repeated_labels_and_unplaced_nodes(tmp_path):
    network = load(tmp_path, "net.gml", GML)
    assert network.nodes == ("A", "B (1)", "B (2)")
    assert len(network.notes) == 3
    assert netopt.reliability(network, 0.9).value == close(0.99 * 0.9)
    with pytest.raises(netopt.InputError, match=r"these sites have none: 'B \(2\)'"):
        netopt.load_problem(tmp_path / "net.gml", link_types=FIBRE_TYPES, min_reliability=0.9)


def test_graphml_keeps_links_that_share_an_id_and_applies_defaults(tmp_path):
    assert netopt.reliability(load(tmp_path, "net.graphml", GRAPHML)).value == close(0.95)


def test_node_link_json_keeps_parallel_links(tmp_path):
    assert netopt.reliability(load(tmp_path, "net.json", NODE_LINK), 0.9).value == close(0.99)


def test_sndlib_links_listed_both_ways_are_one_only_if_all_are(tmp_path):
    network = load(tmp_path, "net.txt", SNDLIB)
    assert network.links == (("A", "B"), ("B", "C"))
    assert any("both directions" in note for note in network.notes)
    assert netopt.Problem(network, FIBRE_TYPES, 0.9).lengths.tolist() == [5, 3]
    assert len(load(tmp_path, "net.txt", SNDLIB.replace("( C B )", "( C A )")).links) == 4


def test_what_networkx_writes(tmp_path):
    graph = nx.MultiGraph([("a", "b", {"p": 0.9}), ("a", "b", {"p": 0.5}), ("b", "c", {"p": 0.8})])
    nx.write_gml(graph, tmp_path / "a.gml")
    nx.write_graphml(graph, tmp_path / "a.graphml")
    (tmp_path / "a.json").write_text(json.dumps(nx.node_link_data(graph, edges="edges")))
    for path in tmp_path.iterdir():
        assert netopt.reliability(netopt.load_network(path), terminals=["a", "c"]).value == close(
            0.76
        )


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_cut_anywhere_is_an_error_or_whole(tmp_path, name):
    whole = load(tmp_path, name, SAMPLES[name])
    for size in range(len(SAMPLES[name])):
        try:
            network = load(tmp_path, name, SAMPLES[name][:size])
        except netopt.InputError:
            continue
        assert network == whole, size


@pytest.mark.parametrize("name", SAMPLES)
def test_encodings_and_line_ends(tmp_path, name):
    expected = load(tmp_path, name, SAMPLES[name])
    for encoding in ("utf-8-sig", "utf-16"):
        (tmp_path / name).write_bytes(("\n" + SAMPLES[name]).replace("\n", "\r\n").encode(encoding))
        assert netopt.load_network(tmp_path / name) == expected


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gml", "<html><body>Not Found</body></html>", "web page"),
        ("a.gml", "404: Not Found", "not GML"),
        ("a.txt", "404: Not Found", "no table starts"),
        ("a.gml", "graph [ ]", "no nodes"),
        ("a.gml", GML.replace("label", "directed 1 label", 1), r"link 3 \(1 - 2\): .*--undirected"),
        ("a.gml", "graph [" + " a [" * 5000, "damaged"),
        (
            "a.graphml",
            '<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><graphml>&d;</graphml>',
            "entities",
        ),
        ("a.graphml", GRAPHML.replace('target="b"/', 'target="z"/'), "unknown node 'z'"),
        ("a.xml", "<svg/>", "not GraphML"),
        ("a.txt", SNDLIB.replace("( B C )", "( B Z )"), "line 10: unknown node 'Z'"),
        ("a.json", NODE_LINK.replace('"target": 2', '"target": 3'), "does not list"),
        ("a.json", "[" * 100_000, "nested too deeply"),
    ],
)
def test_bad_files(tmp_path, name, text, message):
    with pytest.raises(netopt.InputError, match=message):
        load(tmp_path, name, text)


def test_published_topologies(shared):
    with (shared / "topologies" / "expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        network = netopt.load_network(shared / "topologies" / row["file"])
        assert (len(network.nodes), len(network.links)) == (int(row["nodes"]), int(row["links"]))
        if row["reliability"]:
            value = netopt.reliability(network, 0.99, method="exact").value
            assert value == pytest.approx(float(row["reliability"]), abs=1e-11)


def test_gml_as_other_programs_write_it(tmp_path):
    text = """Creator "igraph" graph [ # a remark
      node [ id a label north w NaN availability 9E-1 ] node [ id b label "s&#252;d" w -Inf ]
      node [ id g isGroup 1 ] edge [ source a target b reliability 1e-05 length 1e+05 ] ]"""
    network = load(tmp_path, "net.gml", text)
    assert (network.nodes, network.node_p.tolist()) == (("north", "süd"), [0.9, 1])
    assert (network.p.tolist(), network.link_attributes["length"]) == ([1e-5], (1e5,))


NESTED = """<graphml xmlns:y="http://www.yworks.com/xml/graphml">
<key id="r" attr.name="reliability" attr.type="double"><default>0.9</default></key>
<graph id="one" edgedefault="undirected"><node id="n0"><data key="d"><y:ShapeNode>
<y:Geometry x="3" y="4"/><y:NodeLabel>A</y:NodeLabel></y:ShapeNode></data></node>
<node id="g"><graph><node id="n1"><data key="label">B</data></node>
<node id="n2"><data key="label">C</data></node><edge source="n1" target="n2"/></graph></node>
<edge source="n0" target="n1"/></graph>
<graph id="two" edgedefault="directed"><node id="x"/><node id="y"/>
<edge source="x" target="y"/></graph>
</graphml>"""


def test_graphml_with_groups_defaults_and_two_graphs(tmp_path):
    network = load(tmp_path, "net.graphml", NESTED)
    assert network.links == (("A", "B"), ("B", "C"))
    assert netopt.reliability(network).value == close(0.9**5)
    assert network.coordinates[0].tolist() == [3, 4]
    assert "--part 2" in network.notes[0]
    with pytest.raises(netopt.InputError, match=r"link 1 \('x' - 'y'\).*--undirected"):
        netopt.load_network(tmp_path / "net.graphml", part="two")
    assert netopt.load_network(tmp_path / "net.graphml", part=2, undirected=True).nodes == (
        "x",
        "y",
    )


@pytest.mark.parametrize(
    ("ids", "graph", "ends"),
    [(["k", "l", "m"], {}, ("l", "m")), ([2, 0, 1], [], (0, 1)), ([2, 0, 1], {}, (2, 1))],
)
def test_node_link_json_by_position_or_by_id(tmp_path, ids, graph, ends):
    nodes, links = [{"id": key} for key in ids], [{"source": 1, "target": 2}]
    text = json.dumps({"graph": graph, "nodes": nodes, "links": links})
    assert load(tmp_path, "net.json", text).links == (ends,)


@pytest.mark.parametrize(
    ("node", "link", "message"),
    [
        ({"availability": "high"}, {}, r"node 1 \('a'\): reliability must be a number"),
        ({}, {"p": 99.9}, r"link 1 \('a' - 'b'\): reliability must be between"),
        ({"p": 0.3, "q": 0.1}, {}, "'p' and 'q' do not add up to 1"),
    ],
)
def test_a_fault_names_its_node_or_link(tmp_path, node, link, message):
    document = {
        "nodes": [{"id": "a", **node}, "b"],
        "links": [{"source": "a", "target": "b", **link}],
    }
    with pytest.raises(netopt.InputError, match=message):
        load(tmp_path, "net.json", json.dumps(document))


def test_links_keep_the_order_that_networkx_gives_them(tmp_path, shared):
    path = shared / "topologies" / "Airtel.graphml"
    ids = netopt.load_network(path, column={"name": None}).links
    assert list(ids) == list(nx.read_graphml(path).edges())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("strict graph G {\n a -- b\n}", "DOT"),
        ("*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("function mpc = case9\n", "MATPOWER"),
        ("[TITLE]\n[JUNCTIONS]\n1 2\n", "EPANET"),
        ("<NUMBER OF ZONES> 24\n", "TNTP"),
        ("c made up\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("%%MatrixMarket matrix coordinate\n2 2 1\n1 2 1\n", "Matrix Market"),
        ("<gexf/>", "GEXF"),
        ('<gpx xmlns="http://www.topografix.com/GPX/1/1"/>', "GPX"),
        ('{"type": "Topology", "arcs": [], "objects": {}}', "TopoJSON"),
        ('{"elements": {"nodes": []}}', "Cytoscape"),
        ("<OGRVRTDataSource/>", "names other files"),
    ],
)
def test_a_known_format_is_refused_by_name(tmp_path, text, name):
    with pytest.raises(netopt.InputError, match=f"{name}.*does not read"):
        load(tmp_path, "net", text)


@pytest.mark.parametrize("ends", [(0.0, 2.0), ("0", "2")])
def test_positions_may_be_stored_as_floats_or_text(write, ends):
    document = {"nodes": [{"id": name} for name in "ABC"], "links": [ends]}
    assert netopt.load_network(write(json.dumps(document), "graph.json")).links == (("A", "C"),)
