"""Footprints in gzip, ZIP, Shapefiles and GeoPackages. Contents decide, never a name or a link."""

import gzip
import io
import re
import shutil
import sqlite3
import struct
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

import numpy as np

from ris_core.base.errors import InputError, quote
from ris_core.files.buildings.layer import Feature, Features, Layer, nest_rings
from ris_core.files.buildings.text_formats import MAX_BUILDING_BYTES, is_closed, read_text

_NOT_READ = {
    rb"\0\0\x27\x0a": "This is one part of a Shapefile; zip it with its .dbf and .prj.",
    rb"\0\0\0.\x0a\x09OSMHeader": "This is OpenStreetMap's PBF; convert it to .osm with osmium.",
    rb"PAR1|fgb\x03": "This is GeoParquet or FlatGeobuf; convert it to a GeoPackage, as QGIS does.",
    rb"7z\xbc\xaf|Rar!|BZh\d|\xfd7zXZ": "This file is packed in a way that is not read; unpack it.",
}
_INNER = (".shp", ".gpkg", ".geojson", ".geojsonl", ".json", ".osm", ".kml", ".csv")
_BUILDINGS_LAYER_NAME = re.compile(
    "build|bldg|footprint|geb[aä]|b[aâ]ti|edific|pand|bygg", re.IGNORECASE
)


class TooLargeError(InputError):
    """A file that is too large to read unless it is cropped around the source."""


def read_features(file: IO[bytes], layer: Layer, most_bytes: int, packed: bool = False) -> Features:
    """Yield the features of a file of any format, if it unpacks to `most_bytes` at most."""
    size = file.seek(0, io.SEEK_END)
    _check_size(size, most_bytes, "The file")
    file.seek(0)
    head = file.read(20)
    file.seek(0)
    for beginning, refusal in _NOT_READ.items():
        if re.match(beginning, head, re.DOTALL):
            raise InputError(refusal)
    if head.startswith(b"SQLite format"):
        yield from _geopackage(file, layer)
    elif not head.startswith((b"\x1f\x8b", b"PK\x03\x04")):
        yield from read_text(file, size, layer)
    elif packed:
        raise InputError("This file is packed twice; unpack it first.")
    else:
        try:
            yield from (_zip if head.startswith(b"PK") else _gzip)(file, layer, most_bytes)
        except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError):
            raise InputError("The archive is damaged or cut short; download it again.") from None


def _check_size(size: int, most_bytes: int, what: str) -> None:
    if size > most_bytes:
        raise TooLargeError(f"{what} is over the {most_bytes >> 20:,} MB limit.")


def _unpacked(stream: io.BufferedIOBase | IO[bytes], most_bytes: int) -> IO[bytes]:
    file = tempfile.SpooledTemporaryFile(MAX_BUILDING_BYTES + 1)  # noqa: SIM115  (the caller's)
    with stream, ExitStack() as on_failure:
        on_failure.enter_context(file)
        while chunk := stream.read(2**20):
            _check_size(file.tell() + len(chunk), most_bytes, "Unpacked, the file")
            file.write(chunk)
        on_failure.pop_all()
    file.seek(0)
    return file


def _gzip(file: IO[bytes], layer: Layer, most_bytes: int) -> Features:
    with _unpacked(gzip.GzipFile(fileobj=file), most_bytes) as inner:
        yield from read_features(inner, layer, most_bytes, packed=True)


def _choose(names: Sequence[str], layer: Layer) -> str:
    """Return the name of the one layer to read, preferring one that is named like buildings."""
    likely = [name for name in names if _BUILDINGS_LAYER_NAME.search(Path(name).name)] or names
    if len(likely) > 1:
        listed = ", ".join(map(quote, likely[:6]))
        raise InputError(
            f"It holds several layers, such as {listed}; export that of the buildings."
        )
    if others := [quote(name) for name in names if name != likely[0]]:
        layer.notes.append(
            f"The layer {quote(likely[0])} was read, and not {', '.join(others[:6])}."
        )
    return likely[0]


def _zip(file: IO[bytes], layer: Layer, most_bytes: int) -> Features:
    with zipfile.ZipFile(file) as archive, ExitStack() as opened:
        parts = {
            part.filename.lower(): part
            for part in archive.infolist()
            if not re.search(r"(^|/)(__MACOSX|\._)", part.filename)
        }
        kinds = ([name for name in parts if name.endswith(suffix)] for suffix in _INNER)
        if not (names := next(filter(None, kinds), None)):
            raise InputError(
                "This ZIP holds no Shapefile, GeoPackage, GeoJSON or KML. If it is a geodatabase, "
                "export its footprints from QGIS as a GeoPackage."
            )
        stem, _, suffix = (name := _choose(names, layer)).rpartition(".")
        wanted = [f"{stem}.{one}" for one in ("shp", "dbf", "prj", "cpg")]
        used = [parts[one] for one in (wanted if suffix == "shp" else [name]) if one in parts]
        _check_size(sum(part.file_size for part in used), most_bytes, "Unpacked, the file")
        files = {}
        for part in used:
            # Python unpacks other methods without a limit.
            if part.flag_bits & 1 or part.compress_type > zipfile.ZIP_DEFLATED:
                raise InputError(
                    "This ZIP is encrypted or oddly packed; unpack it, and zip it anew."
                )
            inner = opened.enter_context(_unpacked(archive.open(part), most_bytes))
            files[part.filename.lower().rpartition(".")[2]] = inner
        if suffix == "shp":
            yield from _shapefile(files, layer)
        else:
            yield from read_features(files[suffix], layer, most_bytes, packed=True)


def _shapefile(files: dict[str, IO[bytes]], layer: Layer) -> Features:
    import shapefile  # few runs need it

    if "dbf" not in files:
        raise InputError("The Shapefile lacks its .dbf, which has the heights; zip that with it.")
    if "prj" in files:
        layer.declared = files["prj"].read(10_000).decode("utf-8-sig", "replace").strip() or None
    try:
        # Open files, since pyshp takes a string for a path or an address.
        reader = shapefile.Reader(shp=files["shp"], dbf=files["dbf"], encodingErrors="replace")
        if reader.shapeType == shapefile.MULTIPATCH:
            raise InputError("This Shapefile holds 3D multipatches; export their footprints.")
        records = reader.iterRecords(deleted_as_None=True)
        for shape, record in zip(reader.iterShapes(), records, strict=True):
            if (
                shape is None
                or record is None
                or (shape.points and layer.skips(*shape.points[0][:2]))
            ):
                continue
            heights = getattr(shape, "z", None) or ()
            corners = [(*xy[:2], *heights[at : at + 1]) for at, xy in enumerate(shape.points)]
            rings = (corners[start:end] for start, end in pairwise([*shape.parts, len(corners)]))
            yield Feature(record.as_dict(), nest_rings([*filter(is_closed, rings)]))
    except InputError:
        raise
    except Exception:  # pyshp has no one error for damage
        raise InputError("The Shapefile is damaged; export or download it again.") from None


def _geopackage(file: IO[bytes], layer: Layer) -> Features:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "buildings.gpkg")
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        try:
            with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
                database.execute("PRAGMA trusted_schema = OFF")
                database.text_factory = lambda data: data.decode(errors="replace")
                yield from _geopackage_layer(database, layer)
        except (sqlite3.Error, struct.error, KeyError):
            raise InputError("This is no whole GeoPackage; export or download it again.") from None


def _geopackage_layer(database: sqlite3.Connection, layer: Layer) -> Features:
    # A view, a virtual table or a computed column would run the file's own SQL.
    stored = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    tables = {name for [name] in database.execute(stored)}

    def rows(table: str) -> Iterator[dict[str, Any]]:
        if table not in tables:
            raise KeyError(table)
        names = [
            name for [name] in database.execute("SELECT name FROM pragma_table_info(?)", [table])
        ]
        columns = ", ".join(map(_identifier, names))
        for values in database.execute(f"SELECT {columns} FROM {_identifier(table)} NOT INDEXED"):
            yield dict(zip(names, values, strict=True))

    layers = {
        one["table_name"]: one
        for one in rows("gpkg_geometry_columns")
        if one["table_name"] in tables and "POINT" not in str(one["geometry_type_name"]).upper()
    }
    if not layers:
        raise InputError("This GeoPackage has no table of footprints, and its views are not read.")
    areas = [name for name, one in layers.items() if "LINE" not in str(one["geometry_type_name"])]
    chosen = layers[_choose(areas or list(layers), layer)]
    for system in rows("gpkg_spatial_ref_sys"):
        if system["srs_id"] == chosen["srs_id"] and chosen["srs_id"] not in (-1, 0, 4326):
            is_epsg = str(system["organization"]).upper() == "EPSG"
            code = f"EPSG:{system['organization_coordsys_id']}"
            layer.declared = code if is_epsg else str(system["definition"])
    for row in rows(chosen["table_name"]):
        blob, polygons = row.pop(chosen["column_name"]), []
        if isinstance(blob, bytes) and blob.startswith(b"GP"):
            envelope_bytes = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}[blob[3] >> 1 & 7]
            polygons = _wkb_polygons(io.BytesIO(blob[8 + envelope_bytes :]))
        yield Feature(row, polygons)


def _identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _wkb_polygons(data: io.BytesIO, is_member: bool = False) -> list[Any]:
    """Return the polygons in well-known binary.

    GEOS is not used for this, since it recurses through nested collections until it crashes.
    """
    order = "<" if data.read(1) == b"\x01" else ">"

    def count() -> int:
        return int(struct.unpack(f"{order}I", data.read(4))[0])

    extra, kind = divmod(count(), 1000)  # extra is 1 with z, 2 with m, and 3 with both
    width = 2 + (extra > 0) + (extra > 2)

    def ring() -> Any:
        values = np.frombuffer(data.read(8 * width * count()), f"{order}f8")
        return values.reshape(-1, width)[:, : 2 + extra % 2].tolist()

    if kind == 2:
        return [[line]] if is_closed(line := ring()) else []
    if kind == 3:
        return [rings] if (rings := [ring() for _ in range(count())]) else []
    if kind in (5, 6) and not is_member:
        return [one for _ in range(count()) for one in _wkb_polygons(data, is_member=True)]
    if kind > 7:
        raise InputError("It holds curved or 3D surfaces; export it with plain polygons.")
    return []
