"""GeoPackage, shapefiles and FlatGeobuf, through pyogrio.

GDAL tells a format from the content, and some formats make it open other files or addresses. So
it gets only a copy, in a folder of its own, of a file whose first bytes have been checked.
"""

from __future__ import annotations

import contextlib
import struct
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from netopt.errors import InputError, NetoptError, require
from netopt.io.contents import Contents, Table
from netopt.io.options import Options
from netopt.io.readers.maps.layer import Layer, check_extent, chosen_layers
from netopt.maps.shapes import Shapes
from netopt.model.checks import shown

SHAPEFILE, GEOPACKAGE, FLATGEOBUF = b"\x00\x00\x27\x0a", b"SQLite format 3\0", b"fgb\x03fgb"
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# A shapefile cuts the names of attributes to ten letters.
_CUT_SHORT = {
    name[:10]: name
    for name in [
        "reliability",
        "availability",
        "unreliability",
        "unavailability",
        "failure_rate",
        "unit_failure_rate",
        "repair_hours",
        "subscribers",
        "min_reliability",
        "is_terminal",
        "length_unit",
    ]
}


@contextlib.contextmanager
def copied(files: Mapping[str, bytes], what: str) -> Iterator[tuple[Any, Path]]:
    """Yields pyogrio and the folder. What GDAL raises or warns of there is a damaged file."""
    pyogrio = require("pyogrio", "gis", f"reading {what}")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            for name, data in files.items():
                if b"<OGRVRT" in data[:4096]:
                    raise InputError(f"this is not {what}")
                Path(folder, name).write_bytes(data)
            yield pyogrio, Path(folder)
        except (NetoptError, MemoryError):
            raise
        except Exception as error:
            # GDAL, GEOS, SQLite and the codecs each have errors of their own.
            cause = str(error).replace(folder, "").partition("\n")[0][:200]
            raise InputError(f"this is {what} that is damaged or cut short ({cause})") from error


def _cells(column: Any, kind: str) -> list[Any]:
    """pyogrio gives whole numbers and truths as floats, where some are missing."""
    if column.dtype.kind != "f":
        return [cell.tolist() if isinstance(cell, np.ndarray) else cell for cell in column.tolist()]
    # 0.9999 in single precision is 0.99989998.
    numbers = column.astype(str).astype(float) if kind == "float32" else column
    as_stored = {"int": int, "boo": bool}.get(kind[:3], float)
    return [None if cell != cell else as_stored(cell) for cell in numbers.tolist()]


def read_layer(pyogrio: Any, path: Path, layer: str | None, title: str, **keywords: Any) -> Layer:
    import shapely

    facts, numbers, binary, fields = pyogrio.raw.read(
        path,
        layer=layer,
        force_2d=True,
        return_fids=True,
        datetime_as_string=True,
        **keywords,
    )
    check_extent(len(numbers))
    binary = np.full(len(numbers), None) if binary is None else binary
    shapes = shapely.from_wkb(binary, on_invalid="ignore")

    def place(row: int) -> str:
        return f"layer {shown(title)}, " * bool(title) + f"feature {row + 1}"

    for row in np.flatnonzero(shapely.is_missing(shapes) & binary.astype(bool)).tolist():
        # A line of one point goes nowhere, and anything longer is damaged.
        if len(binary[row]) > 40:
            raise InputError(f"{place(row)}: its geometry is damaged")
    check_extent(0, shapely.get_num_coordinates(shapes).sum())
    columns: list[Any] = list(map(_cells, fields, map(str, facts["dtypes"])))
    table = Table("", len(numbers), facts["fields"].tolist(), columns, place, is_graph=True)
    crs = facts["crs"]
    return Layer(table, Shapes.of(shapes), None if not crs or "Undefined" in crs[:40] else crs)


def _counted(pyogrio: Any, path: Path, layer: str | None, title: str, **keywords: Any) -> Layer:
    """GDAL takes the end of a file that was cut short for that of its features."""
    promised = pyogrio.read_info(path, layer=layer, **keywords)["features"]
    check_extent(promised)
    found = read_layer(pyogrio, path, layer, title, **keywords)
    if found.table.size < promised and path.suffix != ".shp":
        raise InputError(f"the file is cut short: it has {found.table.size} of {promised} features")
    return found


def read_flatgeobuf(data: bytes) -> Layer:
    with copied({"map.fgb": data}, "a FlatGeobuf file") as (pyogrio, folder):
        return _counted(pyogrio, folder / "map.fgb", None, "")


def _check_shapefile(parts: Mapping[str, bytes], found: Contents) -> None:
    if ".shx" not in parts:
        raise InputError("a shapefile needs its .shx beside it, and its .dbf and .prj")
    for suffix in (".shp", ".shx"):
        data = parts[suffix]
        if not data.startswith(SHAPEFILE) or len(data) < max(100, 2 * int.from_bytes(data[24:28])):
            raise InputError(f"the shapefile's {suffix} is damaged or cut short")
    check_extent(shapes := (len(parts[".shx"]) - 100) // 8)
    if ".dbf" not in parts:
        found.decisions.append("the shapefile has no .dbf beside it, so it has no attributes")
        return
    rows, start, width = struct.unpack("<IHH", parts[".dbf"][4:12].ljust(8, b"\xff"))
    if rows != shapes or len(parts[".dbf"]) < start + rows * width:
        raise InputError("the shapefile's .dbf is cut short, or belongs to another")


def read_shapefile(
    parts: Mapping[str, bytes], title: str, options: Options, found: Contents
) -> Layer:
    """`parts` are its files, by extension."""
    _check_shapefile(parts, found)
    files = {f"map{suffix}": data for suffix, data in parts.items()}
    with copied(files, "a shapefile") as (pyogrio, folder):
        layer = _counted(pyogrio, folder / "map.shp", None, title, encoding=options.encoding)
    if parts.get(".prj", b"").strip() and layer.crs is None and options.crs is None:
        raise InputError("the shapefile's .prj cannot be read; give its projection with --crs")
    for at, heading in enumerate(layer.table.headings):
        if whole := _CUT_SHORT.get(heading.casefold()):
            layer.table.headings[at] = whole
            found.decisions.append(f"{shown(heading)} was taken as short for {whole}")
    return layer


def _package_layers(path: Path) -> list[str]:
    """A view or a virtual table is a program, which may run for ever or open other files."""
    import sqlite3

    with contextlib.closing(sqlite3.connect(path)) as database:
        schema = database.execute("SELECT name, type, rootpage, sql FROM sqlite_master").fetchall()
        stored = {name.casefold() for name, kind, page, _ in schema if kind == "table" and page}
        if "gpkg_contents" not in stored:
            raise InputError("this SQLite database is no GeoPackage; save its tables as one")
        for name, kind, page, sql in schema:
            is_virtual = kind == "table" and not page and "using rtree(" not in sql.casefold()
            if is_virtual or (kind == "view" and name.casefold().startswith("gpkg")):
                raise InputError(f"the table {shown(name)} is not stored in the GeoPackage itself")
        if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise InputError("this GeoPackage is damaged")
        listed = (
            "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes')"
        )
        names = [name for (name,) in database.execute(listed) if name != "layer_styles"]
    return [name if name.casefold() in stored else f"{name} (a view)" for name in names]


def read_geopackage(data: bytes, options: Options, found: Contents) -> list[Layer]:
    with copied({"map.gpkg": data}, "a GeoPackage") as (pyogrio, folder):
        names, layers = _package_layers(folder / "map.gpkg"), []
        for name in (names[at] for at in chosen_layers(names, options, found)):
            if name.endswith(" (a view)"):
                found.decisions.append(f"left out {shown(name)}; save it as a layer of its own")
            else:
                layers.append(_counted(pyogrio, folder / "map.gpkg", name, name))
    return layers
