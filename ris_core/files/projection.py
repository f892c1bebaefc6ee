"""Conversion between WGS 84 and other coordinate reference systems."""

import re
from typing import Any

import numpy as np

from ris_core.base.errors import OptionError
from ris_core.base.units import Floats

_MARGIN_DEG = 3
"""Surveys often keep one UTM zone some way past its edge."""
_IS_WKT = re.compile(r"(PROJ|GEOG|GEOD|COMPD_|COMPOUND)CR?S\s*\[")
_NAMES_FILES = re.compile(r"EXTENSION|FILE|MODEL|GRID\w*\s*\[|REMARK|PROJ[\s4-]|=", re.IGNORECASE)
"""Well-known text can carry PROJ's own strings, and through them the names of files to open."""


class System:
    """A coordinate system by its EPSG code, or by its well-known text."""

    def __init__(self, code: str) -> None:
        from pyproj import CRS, exceptions  # slow to import, and few runs need it

        is_code = bool(re.fullmatch(r"EPSG:\d{1,6}", code))
        text, code = code, code if is_code else "The file's coordinate system"
        self.code = code
        unknown = OptionError(f"{code} is unknown; check the code of --crs.", "crs")
        if not is_code and (_NAMES_FILES.search(text) or not _IS_WKT.match(text)):
            raise unknown
        try:
            self._crs: Any = (CRS(text) if is_code else CRS.from_wkt(text)).to_2d()
        except exceptions.CRSError:
            raise unknown from None
        if not (self._crs.is_projected or self._crs.is_geographic):
            raise OptionError(f"{code} places nothing on a map; give another --crs.", "crs")
        self.projected: bool = self._crs.is_projected
        self.is_in_feet: bool = "foot" in self._crs.axis_info[0].unit_name.lower()

    def from_degrees(self, degrees: Floats) -> Floats:
        """Return longitudes and latitudes (2, points) in this system, the easting first."""
        from pyproj import Transformer

        transformer = Transformer.from_crs("EPSG:4326", self._crs, always_xy=True)
        return np.array(transformer.transform(*degrees.tolist()))

    def to_degrees(self, xy: Floats, *, meters: bool = False) -> Floats:
        """Return the longitudes and latitudes (2, points) of `xy`, which has the easting first.

        With `meters`, `xy` is in meters, whatever the system's unit.
        """
        from pyproj import Transformer, exceptions

        if meters and self.projected:
            xy = xy / self._crs.axis_info[0].unit_conversion_factor
        try:
            transformer = Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        except exceptions.ProjError:
            raise OptionError(f"{self.code} cannot be converted; export WGS 84.", "crs") from None
        return np.array(transformer.transform(*xy.tolist()))

    def covers(self, longitude: float, latitude: float) -> bool:
        """Return whether this place lies in or near the system's area of use."""
        area = self._crs.area_of_use
        if area is None:
            return True
        width = (area.east - area.west) % 360 or 360
        return bool(
            area.south - _MARGIN_DEG <= latitude <= area.north + _MARGIN_DEG
            and (longitude - area.west + _MARGIN_DEG) % 360 <= width + 2 * _MARGIN_DEG
        )
