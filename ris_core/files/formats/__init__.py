"""Choosing the reader for a file of points, and opening ZIP archives safely.

The contents decide the format, since file names are often wrong.
"""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ris_core.base.errors import InputError
from ris_core.files.formats.delimited import read_delimited
from ris_core.files.formats.foreign import refuse_foreign_archive, refuse_unsupported_format
from ris_core.files.formats.geojson import read_geojson
from ris_core.files.formats.workbook import read_workbook
from ris_core.files.formats.xml import declared_encoding, read_gpx, read_kml, unpack_kmz
from ris_core.files.sheet import Sheet
from ris_core.files.text import check_size, decode

READERS: list[Callable[[str], Sheet | None]] = [read_geojson, read_kml, read_gpx, read_delimited]
"""Each takes a file's text, and gives None if it is not its format."""


def read_sheet(data: bytes, encoding: str | None) -> Sheet:
    """Return the table in a file of any supported format."""
    refuse_unsupported_format(data)  # first, since a photo is over the limit too
    check_size(len(data))
    if data.startswith(b"PK\x03\x04"):
        with open_archive(data) as archive:
            refuse_foreign_archive(archive.namelist())
            if (inner := unpack_kmz(archive)) is None:
                return read_workbook(archive, data)
            data = inner
            refuse_unsupported_format(data)
    text, guess = decode(data, encoding or declared_encoding(data))
    if not text.strip():
        raise InputError("The file is empty; save or export it again.")
    refuse_unsupported_format(text[:5000].encode(errors="replace"))
    sheet = next(filter(None, (read(text) for read in READERS)), None)
    if sheet is None:
        raise InputError("This XML is neither KML nor GPX; export the points as one, or as CSV.")
    if guess:
        sheet.notes.append(f"text taken as {guess} (if labels look wrong, give --encoding)")
        sheet.asks.append("encoding")
    return sheet


@contextmanager
def open_archive(data: bytes) -> Iterator[zipfile.ZipFile]:
    """Yield an open ZIP whose parts unpack to no more than they declare.

    Damage raises `InputError`.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for part in archive.infolist():
                # Python unpacks other methods without a limit.
                usual = part.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
                if part.flag_bits & 1 or not usual:
                    raise InputError("This ZIP is encrypted or oddly packed; unpack it first.")
            yield archive
    except InputError:
        raise
    except Exception:  # damage can show in zipfile or in any of openpyxl's many parsers
        raise InputError(
            "This is not a readable xlsx workbook or KMZ; save it again, or as CSV."
        ) from None
