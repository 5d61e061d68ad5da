"""The formats of maps, their projections, and what is refused."""

import io
import json
import sqlite3
import struct
import sys
import zipfile

import pytest
import shapely
from drawing import (
    RATES,
    InMemory,
    box,
    collection,
    degrees,
    feature,
    kml,
    line,
    point,
    projected,
    wkt_table,
    write_layer,
)

import netopt
from netopt.io.readers.maps import layer

SITES = [point(30, 0, "A"), point(50, 0, "B"), point(50, 15, "C")]
LINES = [line((30, 0), (50, 0), p=0.9), line((50, 0), (50, 15), p=0.8)]
UTM = 32631


def is_the_chain(network):
    lengths = network.link_attributes["length"]
    return network.links == (("A", "B"), ("B", "C")) and lengths == pytest.approx([20, 15], 1e-4)


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def refused(path, cause, **keywords):
    with pytest.raises(netopt.NetoptError, match=cause):
        netopt.load_network(path, **keywords)


def test_part_chooses_layers_and_folders(write, tmp_path):
    layers = {"Sites": SITES, "Built": LINES, "Ideas": [line((30, 0), (50, 15))]}
    for name, features in layers.items():
        write_layer(tmp_path / "map.gpkg", features, layer=name)
    for path in (tmp_path / "map.gpkg", write(kml(**layers), "map.kml")):
        assert len((whole := netopt.load_network(path)).ends) == 3
        assert "'Ideas'; --part" in whole.notes[0]
        assert is_the_chain(netopt.load_network(path, part=["sites", 2]))
        assert is_the_chain(netopt.load_network(path, part="Built", sites=InMemory(*SITES)))
        refused(path, "no layer or folder 'Bilt'; did you mean 'Built'", part="Bilt")


def test_layers_may_spell_their_columns_differently(tmp_path):
    path = write_layer(tmp_path / "map.gpkg", [*SITES, LINES[0]], layer="old")
    write_layer(path, [line((50, 0), (50, 15), Availability=0.8)], layer="new")
    assert netopt.load_network(path).p.tolist() == [0.9, 0.8]
    for unit in ("km", "m"):
        write_layer(path, [line((0, 0), (0, 9), **{f"length_{unit}": 9})], layer=unit)
    refused(path, "'length_km' and 'length_m' in different units")


def test_a_zipped_shapefile_with_short_names(write, tmp_path):
    write_layer(tmp_path / "sites.shp", projected(SITES, 3857), 3857)
    lines = [feature(*item["geometry"].values(), reliabilit=0.9) for item in LINES]
    write_layer(tmp_path / "cables.shp", projected(lines, UTM), UTM)
    files = {f"plant/{path.name.upper()}": path.read_bytes() for path in tmp_path.iterdir()}
    network = netopt.load_network(write(zipped(files | {"__MACOSX/._SITES.SHP": "x"}), "plant.zip"))
    assert is_the_chain(network)
    assert network.p.tolist() == [0.9, 0.9]
    refused(tmp_path / "cables.dbf", "give its .shp")
    (tmp_path / "cables.shx").unlink()
    refused(tmp_path / "cables.shp", "needs its .shx")


@pytest.mark.parametrize(
    "name", ["map.gpkg", "map.fgb", "map.shp", "map.dbf", "map.shx", "map.kmz"]
)
def test_a_file_that_is_cut_short_is_refused(write, tmp_path, name):
    main = tmp_path / name.replace("dbf", "shp").replace("shx", "shp")
    if name == "map.kmz":
        write(zipped({"doc.kml": kml(Lines=LINES)}), name)
    else:
        write_layer(main, LINES * 9)
    whole = (tmp_path / name).read_bytes()
    for share in (0.3, 0.6, 0.9):
        write(whole[: int(share * len(whole))], name)
        refused(main, "damaged|cut short")


def test_a_zip_bomb_is_refused_before_it_is_unpacked(write):
    bomb = zipped({"doc.kml": b" " * 2**24})
    refused(write(bomb, "map.kmz"), "more than 300 times its size")
    modest = bomb.replace(struct.pack("<I", 2**24), struct.pack("<I", 999))
    refused(write(modest, "map.kmz"), "damaged")
    refused(write(zipped({"doc.kml": "<kml/>"}, zipfile.ZIP_BZIP2), "map.kmz"), "rare way")


def test_a_map_past_the_limits_is_refused(monkeypatch):
    monkeypatch.setattr(layer, "MAX_VERTICES", 3)
    refused(InMemory(*LINES), "more vertices than the limit of 3")
    monkeypatch.setattr(layer, "MAX_FEATURES", 1)
    refused(InMemory(*LINES), "more features than the limit of 1")


def test_a_map_makes_netopt_open_nothing_else(write, tmp_path):
    other = write(collection(*LINES), "other.geojson")
    link = f"<kml><NetworkLink><Link><href>{other}</href></Link></NetworkLink></kml>"
    refused(write(link, "map.kml"), "name other files")
    virtual = f"<OGRVRTDataSource><SrcDataSource>{other}</SrcDataSource></OGRVRTDataSource>"
    refused(write(virtual, "map.gpkg"), "names other files")
    refused(write(b"fgb\x03fgb" + virtual.encode(), "map.fgb"), "not a FlatGeobuf")
    for crs in (
        {"type": "link", "properties": {"href": str(other)}},
        {"type": "name", "properties": {"name": f"+proj=longlat +nadgrids={other}"}},
    ):
        refused(write(collection(*LINES, crs=crs), "map.geojson"), "no link|names another file")
    with sqlite3.connect(package := write_layer(tmp_path / "real.gpkg", LINES)) as database:
        database.execute("CREATE VIRTUAL TABLE other USING fts4(words)")
    database.close()
    refused(package, "'other' is not stored in the GeoPackage")


def test_coordinates_that_cannot_be_what_the_file_says(write):
    metres, named = projected(SITES + LINES, UTM), {"type": "name"}
    bare = write(collection(*metres), "bare.geojson")
    assert netopt.reliability(netopt.load_network(bare)).value == pytest.approx(0.72)
    refused(bare, r"cannot be degrees, and the file names no projection.*--crs", **RATES)
    assert is_the_chain(netopt.load_network(bare, crs=UTM))
    plane = netopt.load_network(
        bare, column="reliability=", unit="length=m", unit_failure_rate="3/1000 km", repair_hours=9
    )
    assert plane.failure_rate.tolist() == pytest.approx([0.06, 0.045], rel=0.01)
    for features, code, cause in (
        (metres, "EPSG:4326", "cannot be degrees, though the file says so"),
        (SITES + LINES, f"EPSG:{UTM}", "look like degrees"),
        (metres, "EPSG:999999", "is not known"),
    ):
        text = collection(*features, crs=named | {"properties": {"name": code}})
        refused(write(text, "map.geojson"), f"{cause}.*--crs")
    assert is_the_chain(netopt.load_network(write(text, "map.geojson"), crs=UTM))
    assert is_the_chain(netopt.load_network(InMemory(*metres, crs=f"EPSG:{UTM}")))


def test_a_tee_on_a_long_projected_line_joins():
    long, spur = [[2e5, 5e6], [2e5, 5.4e6]], [[2e5, 5.13e6], [2.1e5, 5.13e6]]
    lines = InMemory(*(feature("LineString", own) for own in (long, spur)), crs=UTM)
    assert len(netopt.load_network(lines).ends) == 3


def test_without_the_extra_the_error_tells_what_to_install(write, tmp_path, monkeypatch):
    package, metres = write_layer(tmp_path / "map.gpkg", LINES), projected(LINES, UTM)
    for module in ("pyogrio", "pyproj"):
        monkeypatch.setitem(sys.modules, module, None)
    refused(package, r"GeoPackage needs pyogrio.*\[gis\]")
    refused(InMemory(*metres, crs=UTM), r"needs pyproj.*\[gis\]")
    for text in (kml(All=SITES + LINES), wkt_table(SITES + LINES), collection(*SITES, *LINES)):
        assert is_the_chain(netopt.load_network(write(text, "map")))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_wkt_in_a_column(write, delimiter):
    text = wkt_table(SITES + LINES, delimiter=delimiter)
    text = text if delimiter == "," else text.replace('"', "")
    assert is_the_chain(network := netopt.load_network(write(text)))
    assert network.p.tolist() == [0.9, 0.8]
    refused(write(text.replace("0.0,", "0.0").replace("0, ", "0 ,, ")), "row 5: the geometry")


def test_wkt_under_a_title(write):
    assert is_the_chain(
        netopt.load_network(write("Plant in 2024,\n,\n" + wkt_table(SITES + LINES)))
    )


def test_a_database_dump_with_a_long_line(write):
    long = shapely.segmentize(shapely.LineString([(5e5, 1e6), (5e5, 1.02e6)]), 2)
    text = shapely.to_wkb(shapely.set_srid(long, UTM), hex=True, include_srid=True)
    network = netopt.load_network(write(f"id,geom\n1,{text}\n"))
    assert network.link_attributes["length"] == pytest.approx([20.1], rel=0.01)


def test_the_open_fibre_data_standard(write):
    nodes = [
        {"id": str(at), "name": site["properties"]["name"], "location": site["geometry"]}
        for at, site in enumerate(SITES)
    ]
    spans = [
        {"start": str(at), "end": str(at + 1), "route": span["geometry"], "status": "operational"}
        for at, span in enumerate(LINES)
    ]
    native = {"networks": [{"nodes": nodes, "spans": [*spans, spans[0] | {"status": "planned"}]}]}
    assert is_the_chain(netopt.load_network(write(json.dumps(native), "network.json")))
    for spell in (dict, json.dumps):
        cables = [
            feature(*span["geometry"].values(), start=spell(nodes[at]), end=spell(nodes[at + 1]))
            for at, span in enumerate(LINES)
        ]
        assert is_the_chain(netopt.load_network(InMemory(*cables)))
        assert is_the_chain(netopt.load_network(InMemory(*cables), sites=InMemory(*SITES)))


def test_kml_as_gis_programs_write_it(write):
    table = "<![CDATA[<table><tr><td>STATUS</td><td>Planned</td></tr></table>]]>"
    text = kml(All=[*SITES, *LINES, line((30, 0), (50, 15), name="idea")])
    text = text.replace("idea</name>", f"idea</name><description>{table}</description>")
    text = text.replace("<Document>", '<Document xsi:schemaLocation="a b">').replace(",", ", ")
    assert is_the_chain(netopt.load_network(write(text, "map.kml")))


def test_buildings_are_sites_where_sites_are_asked_for():
    buildings = [
        box(x - 0.001, y - 0.001, x + 0.001, y + 0.001, name=n)
        for n, x, y in (("A", 30, 0), ("B", 50, 0), ("C", 50, 15))
    ]
    assert is_the_chain(netopt.load_network(InMemory(*LINES), sites=InMemory(*buildings)))
    assert (
        "left out 3 feature(s) that are polygons"
        in netopt.load_network(InMemory(*LINES, *buildings)).notes[0]
    )


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        ({"type": "LineString", "coordinates": [[0, 0], [1]]}, "not a position"),
        ({"type": "LineString", "coordinates": [[0, 0], [1, None]]}, "a coordinate"),
        ({"type": "LineString", "coordinates": [[0, 0], [1, 1e200]]}, "not finite"),
        ({"type": "Circle", "coordinates": [0, 0]}, "no type of geometry"),
        ({"type": "Polygon", "coordinates": [[[0, 0], [1, 1]]]}, "three corners"),
        ({"type": "Point"}, "must be a list"),
    ],
)
def test_a_bad_geometry_is_named(geometry, cause):
    refused(InMemory(*LINES, {"geometry": geometry}), f"feature 3: .*{cause}")


def test_coordinates_may_be_text_or_have_heights():
    features = [feature("LineString", [[*map(str, degrees(0, 0))], [*degrees(20, 0), 350]])]
    assert netopt.load_network(InMemory(*features)).link_attributes["length"] == pytest.approx([20])


# The ids are an editor's, which are negative.
OSM_NODES = {
    -1: (30, 0, {"name": "A", "power": "substation"}),
    -2: (50, 0, {"name": "B", "source": "survey"}),
    -3: (50, 15, {"name": "C", "power": "substation"}),
    -4: (40, 5, {"name": "Inn", "amenity": "pub"}),
    -5: (41, 6, {}),
}
OSM_WAYS = {
    -6: ([-1, -2], {"power": "line", "from": "here", "to": "there"}),
    -7: ([-2, -3], {"power": "cable"}),
    -8: ([-4, -5], {"highway": "track"}),
}


def osm_xml():
    def tags(own):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in own.items())

    nodes = [
        '<node id="{}" lon="{:.7f}" lat="{:.7f}">{}</node>'.format(key, *degrees(x, y), tags(own))
        for key, (x, y, own) in OSM_NODES.items()
    ]
    ways = [
        f'<way id="{key}">' + "".join(f'<nd ref="{node}"/>' for node in refs) + f"{tags(own)}</way>"
        for key, (refs, own) in OSM_WAYS.items()
    ]
    return f'<?xml version="1.0"?>\n<osm version="0.6">{"".join(nodes + ways)}</osm>\n'


def osm_pbf():
    """By the protocol buffers of the format's specification."""
    words = [""]

    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    def field(tag, value):
        if isinstance(value, int):
            return number(tag << 3) + number(value)
        return number(tag << 3 | 2) + number(len(value)) + value

    def signed(value):
        return 2 * abs(value) - (value < 0)

    def tags(own):
        words.extend([*own, *own.values()])
        return b"".join(
            field(tag, b"".join(number(words.index(word)) for word in some))
            for tag, some in ((2, own), (3, own.values()))
            if own
        )

    def node(key, x, y, own):
        lon, lat = (signed(round(axis * 1e7)) for axis in degrees(x, y))
        return field(1, field(1, signed(-key)) + tags(own) + field(8, lat) + field(9, lon))

    def way(key, refs, own):
        steps = (number(signed(a - b)) for a, b in zip([0, *refs], refs, strict=False))
        return field(3, field(1, -key) + tags(own) + field(8, b"".join(steps)))

    def block(kind, content):
        head = field(1, kind) + field(3, len(blob := field(1, content)))
        return len(head).to_bytes(4) + head + blob

    groups = field(2, b"".join(node(key, *own) for key, own in OSM_NODES.items()))
    groups += field(2, b"".join(way(key, *own) for key, own in OSM_WAYS.items()))
    table = field(1, b"".join(field(1, word.encode()) for word in words))
    return block(b"OSMHeader", field(4, b"OsmSchema-V0.6")) + block(b"OSMData", table + groups)


@pytest.mark.parametrize("make", [osm_xml, osm_pbf])
def test_openstreetmap(write, make):
    network = netopt.load_network(path := write(make(), "extract"))
    assert is_the_chain(network)
    assert "left out 1 highway; --part" in network.notes[0]
    assert netopt.load_network(path, part="highway").terminals == ("Inn",)
    refused(write(make()[:-20], "extract"), "cut short")
