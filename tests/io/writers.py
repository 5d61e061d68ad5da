"""Writes a network in every form that netopt reads, as other programs would."""

import csv
import io
import json

import networkx as nx
import numpy as np
import openpyxl


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def table(rows, **dialect):
    csv.writer(buffer := io.StringIO(), lineterminator="\n", **dialect).writerows(rows)
    return buffer.getvalue()


def links(graph, *fields):
    return [[a, b, *(data[field] for field in fields)] for a, b, data in graph.edges(data=True)]


def matrix(graph, field, none=0, diagonal=0):
    def entry(a, b):
        return diagonal if a == b else graph[a][b].get(field, 1) if b in graph[a] else none

    return [[entry(a, b) for b in sorted(graph)] for a in sorted(graph)]


def named(rows, corner, names, row_names=None):
    return [[corner, *names], *([n, *row] for n, row in zip(row_names or names, rows, strict=True))]


def savetxt(rows):
    np.savetxt(buffer := io.StringIO(), np.array(rows, float))
    return buffer.getvalue()


def sndlib_xml(graph):
    nodes = "".join(f'<node id="{node}"/>' for node in graph)
    rows = "".join(f"<link><source>{a}</source><target>{b}</target></link>" for a, b in graph.edges)
    return (
        '<network xmlns="http://sndlib.zib.de/network"><networkStructure>'
        f"<nodes>{nodes}</nodes><links>{rows}</links></networkStructure></network>"
    )


def sndlib(graph):
    nodes = "".join(f"  {node} ( {node}.5 1.0 )\n" for node in graph)
    rows = "".join(f"  L ( {a} {b} ) 0.0 ( )\n" for a, b in graph.edges)
    return f"?SNDlib native format\nNODES (\n{nodes})\nLINKS (\n{rows})\n"


def geojson(graph):
    def feature(kind, coordinates, properties):
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    def place(node):
        return [node, node * node / 10]

    features = [feature("Point", place(node), {"Name": node}) for node in graph]
    features += [
        feature("LineString", [place(a), [-1 - a / 7 - b / 97, -1 - b / 11], place(b)], data)
        for a, b, data in graph.edges(data=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def d3(graph):
    order = {node: position for position, node in enumerate(graph)}
    rows = [{"source": order[a], "target": order[b], **d} for a, b, d in graph.edges(data=True)]
    return json.dumps({"nodes": [{"name": str(node)} for node in graph], "links": rows})


def as_text(graph):
    graph = graph.copy()
    for *_, data in graph.edges(data=True):
        data.update({key: str(value) for key, value in data.items()})
    return graph


def percent_workbook(graph):
    rows = [[a, b, km, round(1 - p, 12)] for a, b, km, p in links(graph, "length", "p")]
    book = workbook(
        Notes=[["made up"]], Spans=[["A end", "Z end", "km", "Unavailability (%)"], *rows]
    )
    for cell in book["Spans"]["D"]:
        cell.number_format = "0.00%"
    return saved(book)


def full(graph):
    return links(graph, "length", "p")


def spaced(rows):
    return table(rows, delimiter=" ")


def sites(graph):
    return sorted(graph)


BOTH, LENGTH, P, NEITHER = ("length", "p"), ("length",), ("p",), ()
# For each form: what it keeps of the links, and how to write it.
FORMS = {
    "csv": (BOTH, lambda g: table([["From Bus", "To Bus", "km", "Availability"], *full(g)])),
    "pypsa": (LENGTH, lambda g: table([["bus0", "bus1", "length"], *links(g, "length")])),
    "matpower": (NEITHER, lambda g: table([["f_bus", "t_bus"], *links(g)], delimiter="\t")),
    "both ways": (BOTH, lambda g: table([["u", "v", "length", "p"], *full(g.to_directed())])),
    "decimal commas": (
        BOTH,
        lambda g: table([["from", "to", "km", "p"], *full(g)], delimiter=";").replace(".", ","),
    ),
    "pandas": (
        BOTH,
        lambda g: table(named(full(g), "", ["from", "to", "km", "p"], range(len(g.edges)))),
    ),
    "pandas without names": (
        LENGTH,
        lambda g: table(named(links(g, "length"), "", range(3), range(len(g.edges)))),
    ),
    "R": (
        BOTH,
        lambda g: table(
            [["from", "to", "km", "p"], *([str(n), *row] for n, row in enumerate(full(g), 1))],
            delimiter=" ",
            quoting=csv.QUOTE_NONNUMERIC,
        ),
    ),
    "u v": (NEITHER, lambda g: spaced(links(g))),
    "u v p": (P, lambda g: spaced(links(g, "p"))),
    "u v length": (LENGTH, lambda g: spaced(links(g, "length"))),
    "one count line": (NEITHER, lambda g: spaced([[len(g), len(g.edges)], *links(g)])),
    "two count lines": (LENGTH, lambda g: spaced([[len(g)], [len(g.edges)], *links(g, "length")])),
    "adjacency": (NEITHER, lambda g: table(matrix(g, None))),
    "adjacency with loops": (NEITHER, lambda g: spaced(matrix(g, None, diagonal=1))),
    "adjacency after a count": (NEITHER, lambda g: spaced([[len(g)], *matrix(g, None)])),
    "probabilities": (P, lambda g: table(matrix(g, "p"))),
    "distances, 0": (LENGTH, lambda g: table(named(matrix(g, "length"), "", sites(g)))),
    "distances, -1": (LENGTH, lambda g: spaced(matrix(g, "length", -1))),
    "distances, 99999": (LENGTH, lambda g: table(matrix(g, "length", 99999))),
    "distances, 1e9 all over": (LENGTH, lambda g: table(matrix(g, "length", 1e9, 1e9))),
    "distances, zero corner": (LENGTH, lambda g: table(named(matrix(g, "length"), 0, sites(g)))),
    "distances, numbered top": (LENGTH, lambda g: table([sites(g), *matrix(g, "length", "inf")])),
    "distances, R": (
        LENGTH,
        lambda g: table(
            named(matrix(g, "length", "NA"), "", [f"V{n}" for n in sites(g)], sites(g))
        ),
    ),
    "savetxt": (LENGTH, lambda g: savetxt(matrix(g, "length", np.inf))),
    "workbook": (BOTH, percent_workbook),
    "workbook matrix": (
        LENGTH,
        lambda g: saved(workbook(km=named(matrix(g, "length", None), None, sites(g)))),
    ),
    "gml": (BOTH, lambda g: "\n".join(nx.generate_gml(g))),
    "directed gml": (BOTH, lambda g: "\n".join(nx.generate_gml(g.to_directed()))),
    "graphml": (BOTH, lambda g: "\n".join(nx.generate_graphml(g))),
    "graphml of text": (BOTH, lambda g: "\n".join(nx.generate_graphml(as_text(g)))),
    "directed graphml": (BOTH, lambda g: "\n".join(nx.generate_graphml(g.to_directed()))),
    "node-link": (BOTH, lambda g: json.dumps(nx.node_link_data(g, edges="links"))),
    "d3": (BOTH, d3),
    "sndlib": (NEITHER, sndlib),
    "sndlib xml": (NEITHER, sndlib_xml),
    "geojson": (BOTH, geojson),
}
