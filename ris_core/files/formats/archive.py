"""ZIP, which holds workbooks and KMZ."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from ris_core.base.errors import InputError


@contextmanager
def open_archive(data: bytes) -> Iterator[zipfile.ZipFile]:
    """An archive whose parts unpack to no more than they declare. Damage raises `InputError`."""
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
