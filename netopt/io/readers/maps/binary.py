"""Tells binary maps by their first bytes, and gathers the files that belong to them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from netopt.errors import InputError, located
from netopt.files import read_bytes
from netopt.io.contents import Contents
from netopt.io.options import Options
from netopt.io.readers.maps import gdal, osm
from netopt.io.readers.maps.archive import MAPS
from netopt.io.readers.maps.layer import Layer, chosen_layers


def _beside(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, map(path.with_suffix, (suffix, suffix.upper()))), None)


def binary_layers(
    data: bytes, path: Path | None, options: Options, expected: str | None, found: Contents
) -> list[Layer] | None:
    """None for anything else. A member of an archive has no `path`."""
    if path and path.suffix.casefold() in gdal.SHAPEFILE_PARTS[1:] and _beside(path, ".shp"):
        raise InputError("this is one part of a shapefile; give its .shp")
    if data.startswith(gdal.SHAPEFILE) and path:
        others = {suffix: _beside(path, suffix) for suffix in gdal.SHAPEFILE_PARTS[1:]}
        parts = {suffix: read_bytes(other) for suffix, other in others.items() if other}
        return [gdal.read_shapefile(parts | {".shp": data}, "", options, found)]
    if data.startswith(gdal.GEOPACKAGE):
        if path and (log := Path(f"{path}-wal")).is_file() and log.stat().st_size:
            found.decisions.append(
                "the GeoPackage is open in another program, and its latest edits may be missing"
            )
        return gdal.read_geopackage(data, options, found)
    if data.startswith(gdal.FLATGEOBUF):
        return [gdal.read_flatgeobuf(data)]
    return osm.read_osm(data, options, expected, found) if data.startswith(osm.PBF, 4) else None


def archived_layers(
    files: Mapping[PurePosixPath, bytes],
    options: Options,
    found: Contents,
    read: Callable[[bytes, str], list[Layer]],
) -> list[Layer]:
    """`read` takes a file that stands alone, with its extension."""
    paths, layers = [path for path in files if path.suffix in MAPS], []
    if not paths:
        raise InputError("the archive has parts of a shapefile, but no .shp")
    for at in chosen_layers([path.stem for path in paths], options, found) if paths[1:] else [0]:
        path, title = paths[at], paths[at].stem * (len(paths) > 1)
        with located(path):
            if path.suffix == ".shp":
                parts = {suffix: path.with_suffix(suffix) for suffix in gdal.SHAPEFILE_PARTS}
                own = {suffix: files[part] for suffix, part in parts.items() if part in files}
                layers.append(gdal.read_shapefile(own, title, options, found))
            else:
                layers += [_titled(layer, title) for layer in read(files[path], path.suffix)]
    return layers


def _titled(layer: Layer, title: str) -> Layer:
    def place(row: int) -> str:
        return f"{title}, {layer.table.place(row)}"

    return layer._replace(table=replace(layer.table, place=place)) if title else layer
