"""What every format of buildings is read into, and what a reader may be told."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ris_core.base.errors import InputError, OptionError, quote
from ris_core.base.points import MapFrame
from ris_core.files.options import ReadOptions
from ris_core.files.projection import System
from ris_core.files.spellings import LENGTH, normalize_name

FLAGS = {
    "height_field": "--height-field",
    "height_unit": "--height-unit",
    "roofs_above_sea": "--roofs-above-sea",
}
"""The flags of the options that only buildings have."""
GIVE_CRS = "Give its coordinate system with --crs EPSG:CODE, or export the file in EPSG:4326."


@dataclass(frozen=True)
class BuildingOptions:
    """The arguments of `read_buildings`, checked."""

    height_field: str | None = None
    meters_per_unit: float | None = None
    crs: str | None = None
    roofs_above_sea: bool = False
    ground_elevation_m: float | None = None

    @classmethod
    def of(
        cls,
        height_field: object = None,
        height_unit: object = None,
        crs: Any = None,
        roofs_above_sea: object = False,
        ground_elevation_m: Any = None,
    ) -> "BuildingOptions":
        """Return checked options. Each may also be given as text, in which "" is not given."""
        unit = LENGTH.get(normalize_name(str(height_unit))) if height_unit else None
        if height_unit and unit is None:
            refusal = f"--height-unit (height_unit) must be m, ft or cm, not {quote(height_unit)}."
            raise OptionError(refusal, "height_unit")
        shared = ReadOptions(ground_elevation_m, crs)
        name = str(height_field) if height_field else None
        return cls(name, unit, shared.crs, bool(roofs_above_sea), shared.ground_elevation_m)


class Feature(NamedTuple):
    properties: dict[str, Any]
    polygons: list[Any]
    """Each a list of rings of [x, y] or [x, y, z], the outer one first. Empty if it is no area."""


class Near(NamedTuple):
    """The square to keep of a whole city."""

    latitude_deg: float
    longitude_deg: float
    within_m: float


@dataclass
class Layer:
    """What a reader learns of its file beside the features. It sets `declared` before the first."""

    given_crs: str | None = None
    near: Near | None = None
    declared: str | None = None
    """The file's own coordinate system: an EPSG code or well-known text."""
    notes: list[str] = field(default_factory=list)
    z_is_above_sea: bool = False

    @cached_property
    def system(self) -> System | None:
        """The coordinate system, or None for longitude and latitude."""
        code = self.given_crs or self.declared
        if self.given_crs and self.declared and self.given_crs != self.declared:
            self.notes.append(f"The file names its own system, but --crs {code} was used.")
        return System(code) if code else None

    @cached_property
    def _box(self) -> list[float]:
        assert self.near
        frame = MapFrame((self.near.longitude_deg, self.near.latitude_deg))
        corners = self.near.within_m * np.array([[-1.0, -1], [-1, 1], [1, -1], [1, 1]])
        xy = frame.to_degrees(corners).T
        xy = self.system.from_degrees(xy) if self.system else xy
        return [*xy.min(axis=1).tolist(), *xy.max(axis=1).tolist()]

    def skips(self, x: float, y: float) -> bool:
        """Return whether a feature with this corner, in the file's coordinates, is too far away."""
        if self.near is None:
            return False
        if self.system is None and math.hypot(x, y) > 450:
            raise OptionError(f"[{x:.10g}, {y:.10g}] is not in degrees. {GIVE_CRS}", "crs")
        west, south, east, north = self._box
        return not (west <= x <= east and south <= y <= north)


Features = Iterator[Feature]


def nest_rings(rings: Sequence[Any]) -> list[Any]:
    """Return polygons from loose rings: one inside an odd number of others is a courtyard."""
    import shapely  # slow to import, and few runs need it

    rings = [ring for ring in rings if len(ring) > 3]
    if len(rings) < 2:
        return [rings] if rings else []
    if len(rings) > 2000:
        raise InputError("A footprint has over 2,000 rings; split it into its buildings.")
    shapes = np.array([shapely.Polygon([corner[:2] for corner in ring]) for ring in rings])
    inner, outer = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "within")
    areas = shapely.area(shapes)
    holders = [outer[(inner == at) & (areas[outer] > areas[at])] for at in range(len(rings))]
    polygons = {at: [rings[at]] for at, around in enumerate(holders) if len(around) % 2 == 0}
    for at, around in enumerate(holders):
        if at not in polygons and (nearest := int(around[areas[around].argmin()])) in polygons:
            polygons[nearest].append(rings[at])
    return list(polygons.values())
