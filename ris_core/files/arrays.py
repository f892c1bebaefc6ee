"""Named arrays as a file for MATLAB or NumPy."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from ris_core.base.errors import InputError, quote
from ris_core.files.matlab import to_mat


def arrays_file(arrays: Mapping[str, Any], kind: str) -> bytes:
    """A `"mat"` or `"npz"` file."""
    if kind == "mat":
        return to_mat(arrays)
    if kind != "npz":
        raise InputError(f"End the name in .mat for MATLAB or .npz for NumPy, not {quote(kind)}.")
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()
