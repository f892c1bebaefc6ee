"""Named arrays as a .mat file for MATLAB and Octave, or an .npz file for NumPy.

SciPy writes a MAT-file's text as UTF-8, which Octave cuts short; this writes level 5 with UTF-16.
"""

import io
import struct
from collections.abc import Mapping
from typing import Any

import numpy as np

from ris_core.base.errors import InputError, quote

# The format's codes for types of data, then for classes of array with their flags.
_INT8, _UINT8, _INT32, _UINT32, _DOUBLE, _MATRIX, _UTF16, _UTF32 = 1, 2, 5, 6, 9, 14, 17, 18
_CELL, _STRUCT, _CHAR, _DOUBLES, _LOGICAL, _COMPLEX = 1, 2, 4, 6, 0x209, 0x806
_NAME_BYTES = 64


def arrays_file(arrays: Mapping[str, Any], kind: str) -> bytes:
    """Return the contents of a `"mat"` or `"npz"` file that holds `arrays`."""
    if kind == "mat":
        return to_mat(arrays)
    if kind != "npz":
        raise InputError(f"End the name in .mat for MATLAB or .npz for NumPy, not {quote(kind)}.")
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


def to_mat(variables: Mapping[str, Any]) -> bytes:
    """Return the contents of a MAT-file that holds `variables`.

    Dicts become structs, lists of dicts or text become cells, and numbers become columns.
    """
    header = b"MATLAB 5.0 MAT-file, from ris-backhaul".ljust(116) + bytes(8) + b"\0\1IM"
    return header + b"".join(_matrix(value, name) for name, value in variables.items())


def _element(kind: int, data: bytes) -> bytes:
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def _matrix(value: Any, name: str = "") -> bytes:
    shape: tuple[int, ...] = (1, 1)
    if isinstance(value, dict):
        names = b"".join(key.encode().ljust(_NAME_BYTES, b"\0") for key in value)
        width = struct.pack("<HHi", _INT32, 4, _NAME_BYTES)
        kind = _STRUCT
        data = width + _element(_INT8, names) + b"".join(map(_matrix, value.values()))
    elif isinstance(value, list) and value and isinstance(value[0], dict | str):
        kind, shape, data = _CELL, (len(value), 1), b"".join(map(_matrix, value))
    elif isinstance(value, str):
        # Readers differ on whether a surrogate pair counts as one character or two.
        wide = any(ord(letter) > 0xFFFF for letter in value)
        kind, shape = _CHAR, (int(bool(value)), len(value))
        data = _element(_UTF32 if wide else _UTF16, value.encode(f"utf-{32 if wide else 16}-le"))
    elif isinstance(value, bool):
        kind, data = _LOGICAL, _element(_UINT8, bytes([value]))
    elif isinstance(value, np.ndarray) and value.dtype.kind == "c":
        kind, shape = _COMPLEX, (*value.shape, 1)[:2]
        parts = (part.astype("<f8").tobytes(order="F") for part in (value.real, value.imag))
        data = b"".join(_element(_DOUBLE, part) for part in parts)
    else:
        array = np.array([] if value is None else value, dtype="<f8")
        kind, shape = _DOUBLES, (*array.shape, 1, 1)[:2] if array.size else (0, 0)
        data = _element(_DOUBLE, array.tobytes(order="F"))
    head = _element(_UINT32, struct.pack("<II", kind, 0))
    head += _element(_INT32, struct.pack("<ii", *shape)) + _element(_INT8, name.encode())
    return _element(_MATRIX, head + data)
