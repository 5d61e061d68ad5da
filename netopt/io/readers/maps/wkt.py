"""A table's column of geometry: well-known text (WKT), or well-known binary in hexadecimal."""

from __future__ import annotations

import re
import warnings

import numpy as np

from netopt.errors import InputError
from netopt.io.cells.values import is_missing
from netopt.io.contents import LINKS, SITES, Table
from netopt.io.readers.maps.layer import Layer, check_extent
from netopt.maps.shapes import Shapes
from netopt.model.checks import shown

GEOMETRY = "geometry"
_TEXT = re.compile(
    r"(?:SRID=\d+; ?)?(?:MULTI)?"
    r"(POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION|(?:COMPOUND)?CURVE|CIRCULARSTRING)"
    r" ?(?:Z?M? ?\(|EMPTY$)",
    re.I,
)
_BINARY = re.compile(r"01(0[1-7])0000[02468ACE]0[0-9A-F]{32}", re.I)
_SRID = re.compile(r"SRID=(\d{1,9}); ?", re.I)
# GEOS reads nested collections by recursion.
_MOST_COLLECTIONS = 50


def kind_drawn_in(cell: str) -> str | None:
    """Whether it holds the geometry of a site or of a link, if it holds any."""
    if not (found := _TEXT.match(cell) or _BINARY.match(cell)):
        return None
    return LINKS if found[1].upper() in ("LINESTRING", "02", "05") else SITES


def read_wkt(table: Table) -> Layer:
    import shapely

    cells = [None if is_missing(cell) else cell for cell in table[GEOMETRY]]
    codes = {int(found[1]) for cell in cells if cell and (found := _SRID.match(cell))}
    texts = np.array([cell and _SRID.sub("", cell, 1) for cell in cells], object)
    is_binary = np.array([bool(cell and _BINARY.match(cell)) for cell in cells], bool)
    for row, cell in enumerate(cells):
        mark = "0107000" if is_binary[row] else "COLLECTION"
        if cell and cell.upper().count(mark) > _MOST_COLLECTIONS:
            raise table.error(row, "its geometry is nested too deeply")
    shapes = np.full(len(cells), None, object)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            shapes[~is_binary] = shapely.from_wkt(texts[~is_binary], on_invalid="ignore")
            shapes[is_binary] = shapely.from_wkb(texts[is_binary], on_invalid="ignore")
        except NotImplementedError:
            raise InputError("the geometry has curves; save them as straight segments") from None
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if cells[row]:
            raise table.error(row, f"the geometry {shown(cells[row])} is damaged or cut short")
    check_extent(len(cells), shapely.get_num_coordinates(shapes).sum())
    codes = (codes | {*shapely.get_srid(shapes).tolist()}) - {0, -1}
    if len(codes) > 1:
        raise InputError(f"the geometries have several SRIDs: {shown(sorted(codes))}")
    kept = [at for at in range(len(table.columns)) if at != table.roles[GEOMETRY]]
    return Layer(
        table.with_columns(kept), Shapes.of(shapes), f"EPSG:{codes.pop()}" if codes else None
    )
