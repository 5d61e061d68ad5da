"""The maps in a zip archive, such as a KMZ or a zipped shapefile."""

from __future__ import annotations

import io
import zipfile
import zlib
from pathlib import PurePosixPath

from netopt.errors import InputError, LimitError
from netopt.files import check_size
from netopt.io.readers.maps.gdal import SHAPEFILE_PARTS

MAPS = (".shp", ".kml", ".gpkg", ".fgb", ".geojson")
# No real map of some size shrinks so much.
_MOST_SHRINKING, _HARMLESS_BYTES = 300, 8 * 2**20
_MOST_MAPS = 1000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


def _wanted(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """macOS adds a hidden twin of every file."""
    items = [
        item
        for item in archive.infolist()
        if (path := PurePosixPath(item.filename)).suffix.casefold() in (*MAPS, *SHAPEFILE_PARTS)
        and not path.name.startswith("._")
    ]
    if len(items) > _MOST_MAPS:
        raise LimitError(f"the archive has more map files than the limit of {_MOST_MAPS:,}")
    size = sum(item.file_size for item in items)
    check_size(size, "the unpacked archive")
    if size > max(_HARMLESS_BYTES, _MOST_SHRINKING * sum(item.compress_size for item in items)):
        raise LimitError(
            f"the archive unpacks to more than {_MOST_SHRINKING} times its size, which no map does"
        )
    for item in items:
        # Only these two can be unpacked a limited amount at a time.
        if item.flag_bits & 1 or item.compress_type not in (
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
        ):
            raise InputError("the archive is encrypted, or packed in a rare way; unpack it")
    return items


def maps_in(data: bytes) -> dict[PurePosixPath, bytes]:
    """Its map files, with their extensions in lower case. A workbook has none."""
    found = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for item in _wanted(archive):
                path = PurePosixPath(item.filename)
                with archive.open(item) as member:
                    found[path.with_suffix(path.suffix.casefold())] = member.read(
                        item.file_size + 1
                    )
    except _DAMAGE as error:
        if isinstance(error, InputError | LimitError):
            raise
        raise InputError(f"this zip archive is damaged or cut short ({error})") from None
    return found
