"""Maps to test with. Places are in km east and north of an origin."""

import json
import math
from xml.sax.saxutils import escape

import numpy as np

DEGREE = math.radians(1) * 6371.0088
RATES = {"unit_failure_rate": 0.003, "repair_hours": 14}


def degrees(x, y, origin=(0, 0)):
    lon = origin[0] + x / DEGREE / math.cos(math.radians(origin[1]))
    return [(lon + 180) % 360 - 180 if abs(lon) > 180 else lon, origin[1] + y / DEGREE]


def feature(kind, coordinates, **properties):
    geometry = kind and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def point(x, y, name=None, **properties):
    return feature("Point", degrees(x, y), **({"name": name} if name else {}), **properties)


def line(*points, **properties):
    return feature("LineString", [degrees(*at) for at in points], **properties)


def box(west, south, east, north, **properties):
    corners = (west, south), (east, south), (east, north), (west, north), (west, south)
    return feature("Polygon", [[degrees(*at) for at in corners]], **properties)


def collection(*features, **more):
    return json.dumps({"type": "FeatureCollection", "features": features} | more)


class InMemory:
    def __init__(self, *features, crs=None):
        self.__geo_interface__ = {"type": "FeatureCollection", "features": features}
        self.crs = crs


def projected(features, crs):
    import pyproj

    convert = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform

    def moved(where):
        return [*map(moved, where)] if isinstance(where[0], list) else [*convert(*where)]

    return [
        feature(shape["type"], moved(shape["coordinates"]), **item["properties"])
        if (shape := item["geometry"])
        else item
        for item in features
    ]


def _shapes(features):
    from shapely.geometry import shape

    return [item["geometry"] and shape(item["geometry"]) for item in features]


def _columns(features):
    keys = dict.fromkeys(key for item in features for key in item["properties"])
    return {key: [item["properties"].get(key) for item in features] for key in keys}


def write_layer(path, features, crs=4326, **keywords):
    """In any of GDAL's formats."""
    import pyogrio.raw
    import shapely

    columns = _columns(features)
    kind = next(item["geometry"]["type"] for item in features if item["geometry"])
    pyogrio.raw.write(
        path,
        shapely.to_wkb(np.array(_shapes(features), object)),
        [np.array(c, object if str in map(type, c) else float) for c in columns.values()],
        list(columns),
        geometry_type=kind if str(path).endswith(".shp") else "Unknown",
        crs=f"EPSG:{crs}",
        **keywords,
    )
    return path


def wkt_table(features, prefix="", delimiter=","):
    columns = {"geom": [f'"{prefix}{s.wkt}"' if s else None for s in _shapes(features)]}
    columns |= _columns(features)
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return "".join(delimiter.join("" if c is None else str(c) for c in row) + "\n" for row in rows)


def _placemark(item):
    def positions(points):
        return f"<coordinates>{' '.join(f'{x},{y},0' for x, y in points)}</coordinates>"

    shape, facts = item["geometry"] or {}, dict(item["properties"])
    where = shape.get("coordinates")
    geometry = {
        "Point": lambda: f"<Point>{positions([where])}</Point>",
        "LineString": lambda: f"<LineString>{positions(where)}</LineString>",
        "MultiLineString": lambda: "<MultiGeometry>{}</MultiGeometry>".format(
            "".join(f"<LineString>{positions(part)}</LineString>" for part in where)
        ),
        "Polygon": lambda: (
            f"<Polygon><outerBoundaryIs><LinearRing>{positions(where[0])}</LinearRing>"
            "</outerBoundaryIs></Polygon>"
        ),
    }.get(shape.get("type"), str)()
    name = escape(facts.pop("name", "Untitled"))
    data = "".join(
        f'<Data name="{key}"><value>{value}</value></Data>' for key, value in facts.items()
    )
    return (
        f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{geometry}</Placemark>"
    )


def kml(**folders):
    body = "".join(
        f"<Folder><name>{name}</name>{''.join(map(_placemark, features))}</Folder>"
        for name, features in folders.items()
    )
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
