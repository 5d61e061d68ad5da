"""GeoJSON, what Python objects describe as such, and the Open Fibre Data Standard's own JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from netopt.errors import InputError
from netopt.io.contents import Contents, table_of
from netopt.io.readers.maps.layer import Layer, Sketch, check_extent
from netopt.model.checks import shown

KINDS = ("FeatureCollection", "Feature", "GeometryCollection", "MultiLineString", "LineString")
_DEEPEST = 10


def _listed(value: object, what: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise InputError(f"{what} must be a list, not {shown(value)}")
    return value


def _draw(geometry: object, owner: int, sketch: Sketch, depth: int = 0) -> None:
    if not isinstance(geometry, dict) or depth > _DEEPEST:
        raise InputError(f"{shown(geometry)} is not a geometry")
    kind = str(geometry.get("type")).casefold()
    if kind == "geometrycollection":
        for part in _listed(geometry.get("geometries"), "its geometries"):
            _draw(part, owner, sketch, depth + 1)
        return
    where, single = (
        _listed(geometry.get("coordinates"), "its coordinates"),
        kind.removeprefix("multi"),
    )
    for part in [where] if single == kind else where:
        if not _listed(part, "a part of it"):
            continue
        if single == "linestring":
            sketch.lines.append((owner, part))
        elif single == "point":
            sketch.points.append((owner, part))
        elif single == "polygon":
            sketch.areas.append((owner, [_listed(ring, "a ring") for ring in part]))
        else:
            raise InputError(f"{shown(geometry.get('type'))} is no type of geometry")


def _stated_crs(member: Any) -> str | None:
    """The specification of 2008 let a file name its CRS, or link to a file that does."""
    facts = member.get("properties") if isinstance(member, dict) else {"name": member}
    if not member or (isinstance(facts, dict) and not any(facts.values())):
        return None
    if not isinstance(facts, dict) or not facts.keys() & {"name", "code", "urn"}:
        raise InputError("the crs is not given by name, and netopt follows no link; give --crs")
    return f"EPSG:{facts['code']}" if "code" in facts else str(facts.get("name") or facts["urn"])


def _place(row: int) -> str:
    return f"feature {row + 1}"


def read_geojson(document: Mapping[str, Any], found: Contents, has_crs: bool = False) -> Layer:
    """With `has_crs`, the user has given one."""
    features: Sequence[Any] = [
        document if document["type"] == "Feature" else {"geometry": document}
    ]
    if document["type"] == "FeatureCollection":
        features = _listed(document.get("features"), "features")
    check_extent(len(features))
    sketch, records = Sketch(_place), []
    for owner, feature in enumerate(features):
        try:
            if not isinstance(feature, dict):
                raise InputError(f"an object is needed here, not {shown(feature)}")
            if not isinstance(record := feature.get("properties") or {}, dict):
                raise InputError("its properties must be an object")
            if geometry := feature.get("geometry"):
                _draw(geometry, owner, sketch)
        except InputError as error:
            raise InputError(f"{_place(owner)}: {error}") from None
        records.append({"id": feature["id"]} | record if "id" in feature else record)
    found.name = str(document.get("name") or "")
    member = document.get("crs")
    is_replaced = has_crs and isinstance(member, dict) and member.get("type") == "link"
    crs = None if is_replaced else _stated_crs(member)
    return Layer(table_of("", records, _place), sketch.shapes(), crs)


def from_open_fibre(document: Mapping[str, Any]) -> dict[str, Any]:
    """As GeoJSON. An id is unique only within its network."""
    networks, features = _listed(document["networks"], "networks"), []
    for number, network in enumerate(networks, 1):
        for key, shape in (("nodes", "location"), ("spans", "route")):
            for item in _listed(network.get(key, []) if isinstance(network, dict) else 0, key):
                if not isinstance(item, dict):
                    raise InputError(f"{key}: an object is needed here, not {shown(item)}")
                record = {name: value for name, value in item.items() if name != shape}
                for name in record.keys() & {"id", "start", "end"} if len(networks) > 1 else ():
                    record[name] = f"{number}/{record[name]}"
                features.append({"geometry": item.get(shape), "properties": record})
    return {"type": "FeatureCollection", "features": features}
