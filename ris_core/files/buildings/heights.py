"""Each building's height: from which field, in which unit, and what leaves it in doubt.

A file's fields are judged as whole columns, since one building cannot show that it is in feet.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ris_core.base.buildings import MAX_HEIGHT_M
from ris_core.base.errors import OptionError, quote
from ris_core.base.units import Floats
from ris_core.files.buildings.fields import (
    Meaning,
    Role,
    first_number,
    is_blank,
    meaning_of,
    to_meters,
)
from ris_core.files.buildings.layer import BuildingOptions, Feature, Layer
from ris_core.files.spellings import LENGTH, normalize_name

LEVEL_M, FOOT_M = 3.0, LENGTH["ft"]
_UNEVEN_M = 5
"""Ground levels that differ by this much can move a roof into a hop, or out of it."""
_MOST_FIELDS = 200
_IF_FEET = "if so, give --height-unit ft"
_IF_SEA = "if so, give --roofs-above-sea, with --ground-elevation METERS if the file has no ground"


@dataclass
class Heights:
    """The heights of `features`, which are keyed by their numbers. NaN stands for no height."""

    features: Mapping[int, Feature]
    options: BuildingOptions
    layer: Layer
    meters: Floats = field(init=False)
    from_levels: Any = field(init=False)
    is_zero: Any = field(init=False)
    """Whether a height is given, as 0."""
    used: list[str] = field(default_factory=list)
    """Each field that gave some heights, with its unit."""
    passed_over: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._rows = [feature.properties for feature in self.features.values()]
        self._keys = list(dict.fromkeys(str(key) for row in self._rows for key in row))
        self._is_osm = "building" in self._keys or "building:part" in self._keys
        self._unreadable: dict[int, object] = {}
        self.meters = np.full(len(self._rows), np.nan)
        self.from_levels, self.is_zero = np.zeros((2, len(self._rows)), dtype=bool)
        self._levels = self._first("levels")
        self._levels[~(self._levels > 0)] = np.nan
        self._ground_scale = self.options.meters_per_unit or 1.0

        for key in self._height_fields():
            self._take(self._heights_in(key), key)
        if not self.options.height_field:
            for key in self._fields("roof"):
                self._take_roofs(key)
        self._warn_of_contradictions()
        self._take_levels()
        if np.isnan(self.meters).all():
            self._take_z()
        self._warn_of_doubts()

    @property
    def numeric_fields(self) -> list[str]:
        """The fields that a user could choose as the height, the likeliest first."""
        sample = self._rows[:: max(1, len(self._rows) // 200)]
        medians = {}
        for key in self._keys[:_MOST_FIELDS]:
            given = [row[key] for row in sample if not is_blank(row.get(key))]
            numbers = [n for value in given if (n := to_meters(value, 1)) is not None]
            if numbers and len(numbers) > len(given) / 2:
                medians[key] = float(np.median(numbers))

        def unlikeliness(key: str) -> tuple[bool, ...]:
            is_other = bool(re.search("(?i)id$|shape|area|len|date|year|code", key))
            return meaning_of(key) is None, is_other, not 2 <= medians[key] <= 1000

        return sorted(medians, key=unlikeliness)

    def _fields(self, role: Role) -> list[str]:
        found = [(one, key) for key in self._keys if (one := meaning_of(key)) and one.role == role]
        found.sort(key=lambda pair: (pair[0].rank, pair[0].meters_per_unit or 1, pair[1]))
        return [key for _, key in found[:8]]

    def _height_fields(self) -> list[str]:
        if chosen := self.options.height_field:
            same = [key for key in self._keys if key.lower() == chosen.lower()]
            if not same:
                raise OptionError(
                    f"There is no field {quote(chosen)}. {self.offer}",
                    "height_field",
                    self.numeric_fields,
                )
            key = chosen if chosen in same else same[0]
            if (meaning_of(key) or Meaning("height")).role != "levels":
                return [key]
            self._levels = self._column(key)
            return []
        keys = self._fields("height")
        # In OpenStreetMap these are a vehicle's clearance, and in Overture the roof's own height.
        others = {"maxheight"} if self._is_osm else set()
        others |= {"roof_height"} if "roof_shape" in self._keys or "height" in keys else set()
        self.passed_over += [key for key in keys if key in others]
        return [key for key in keys if key not in others]

    @property
    def offer(self) -> str:
        """Advice on how to choose the height field, for an error message."""
        if not (fields := self.numeric_fields):
            others = f" Its fields include {', '.join(map(quote, self._keys[:6]))}."
            return "Add a field height, in meters, or building:levels." + (
                others if self._keys else ""
            )
        return (
            f"Its numeric fields are {', '.join(map(quote, fields[:8]))}; choose one with "
            "--height-field NAME, and give --height-unit ft if it is in feet."
        )

    def _column(self, key: str, scale: float = 1) -> Floats:
        values = (row.get(key) for row in self._rows)
        return np.array([None if is_blank(v) else to_meters(v, scale) for v in values], dtype=float)

    def _first(self, role: Role, scale: float = 1) -> Floats:
        """Return each feature's value from the first field of this `role` that it has."""
        found = np.full(len(self._rows), np.nan)
        for key in self._fields(role):
            found = np.where(np.isnan(found), self._column(key, _named_unit(key) or scale), found)
        return np.where((found > -500) & (found < 9000), found, np.nan)

    def _heights_in(self, key: str) -> tuple[Floats, str]:
        """Return a field's heights in meters above the ground, and how they were read."""
        scale = self.options.meters_per_unit or _named_unit(key) or self._guess_unit(key)
        if not self.used and scale == FOOT_M:
            self._ground_scale = scale
        meters, how = self._column(key, scale), f"in {_unit_name(scale)}"
        ground_m = self._first("ground", self._ground_scale)
        if self.options.ground_elevation_m is not None:
            ground_m = np.where(np.isnan(ground_m), self.options.ground_elevation_m, ground_m)
        lifted = _median(meters - LEVEL_M * self._levels) > 15 and self._per_level(meters) > 7
        fits = abs(_median(meters - ground_m - LEVEL_M * self._levels)) < 5
        is_roof = (meaning_of(key) or Meaning("height")).role == "roof"
        if self.options.roofs_above_sea or is_roof or (lifted and fits):
            return self._less_ground(meters, ground_m, key), f"{how}, less the ground's elevation"
        if lifted:
            extra_m = _median(meters - LEVEL_M * self._levels)
            self.warnings.append(
                f"{quote(key)} is about {extra_m:.0f} m more than the levels suggest, and may be "
                f"above sea level; {_IF_SEA}."
            )
        elif (
            _median(ground_m) > 30 and np.count_nonzero(meters > ground_m) > 0.98 * len(meters) > 4
        ):
            self.warnings.append(
                f"{quote(key)} always exceeds the ground's elevation, and may be above sea level; "
                f"{_IF_SEA}."
            )
        return meters, how

    def _less_ground(self, meters: Floats, ground_m: Floats, key: str) -> Floats:
        if np.isnan(ground_m).all():
            raise OptionError(
                f"{quote(key)} is above sea level, and the file has no ground; give that with "
                "--ground-elevation METERS.",
                "ground_elevation_m",
            )
        return meters - ground_m

    def _per_level(self, values: Floats) -> float:
        return _median(np.where(values > 0, values / self._levels, np.nan))

    def _guess_unit(self, key: str) -> float:
        """Return meters per unit: 1, unless the levels or New York's field name show feet."""
        values = self._column(key)
        per_level = self._per_level(values)
        if 2 <= per_level <= 6 or self.options.roofs_above_sea:
            return 1
        if 8 <= per_level <= 18 and not self._is_osm and not self._column_names_units(key):
            extra = values - LEVEL_M * self._levels
            as_sea = _median(np.abs(extra - _median(extra)))
            as_feet = _median(np.abs(values / per_level - self._levels)) * LEVEL_M
            if as_feet <= as_sea:
                self.warnings.append(
                    f"{quote(key)} has about {per_level:.0f} units to a level, so it was read as "
                    "feet; if it is not, give --height-unit m."
                )
                return FOOT_M
        has_new_york_name = normalize_name(key) in ("heightroof", "heightroo")
        if has_new_york_name and "heightwall" not in map(normalize_name, self._keys):
            self.warnings.append(
                f"{quote(key)} was read as feet, as New York gives it; if it is not, give "
                "--height-unit m."
            )
            return FOOT_M
        if (hint := self._hint_of_feet()) and not self.used and not self._column_names_units(key):
            self.warnings.append(
                f"{quote(key)} was read as meters, but {hint}, so it may be in feet; {_IF_FEET}."
            )
        elif meaning_of(key) is None and not self._column_names_units(key):
            self.warnings.append(
                f"{quote(key)} names no unit, and was read as meters. It may be in feet; "
                f"{_IF_FEET}."
            )
        return 1

    def _column_names_units(self, key: str) -> bool:
        return bool(np.array_equal(self._column(key), self._column(key, FOOT_M), equal_nan=True))

    def _hint_of_feet(self) -> str | None:
        if self.layer.system and self.layer.system.is_in_feet:
            return "the coordinates are in feet"
        named = (key for key in self._keys if re.search(r"(?i)(^|[\W_]|sq)(ft|feet)($|[\W_])", key))
        return None if self._is_osm else next((f"{quote(key)} names feet" for key in named), None)

    def _take(self, read: tuple[Floats, str], key: str) -> Any:
        """Fill what has no height yet, and return where that was."""
        (meters, how), lacking = read, np.isnan(self.meters)
        filled = lacking & (meters >= 0.01) & (meters <= MAX_HEIGHT_M)
        self.is_zero |= lacking & (meters == 0)
        for at in np.flatnonzero(lacking & ~filled & (meters != 0)).tolist():
            if not is_blank(value := self._rows[at].get(key)):
                self._unreadable.setdefault(at, value)
        self.meters[filled] = meters[filled]
        if filled.any():
            self.used.append(f"{quote(key)} {how}")
        else:
            self.passed_over.append(key)
        return filled

    def _take_roofs(self, key: str) -> None:
        has_ground = self._fields("ground") or self.options.ground_elevation_m is not None
        is_all_there_is = np.isnan(self.meters).all() and np.isnan(self._levels).all()
        if has_ground or is_all_there_is:
            self._take(self._heights_in(key), key)
        else:
            self.passed_over.append(key)

    def _take_levels(self) -> None:
        roofs_m = [
            first_number(row, "roof:height", "roof_height")
            or LEVEL_M * first_number(row, "roof:levels", "roof_levels")
            for row in self._rows
        ]
        chosen = self.options.height_field
        is_chosen = bool(chosen) and not self.used and not self.passed_over
        keys = [key for key in self._keys if key == chosen] if is_chosen else self._fields("levels")
        for key in keys:
            meters = self._column(key, LEVEL_M)
            meters = np.where(meters > 0, meters + np.clip(roofs_m, 0, None), meters)
            self.from_levels |= self._take((meters, f"at {LEVEL_M:g} m a level"), key)

    def _take_z(self) -> None:
        """Fill heights from z: a roof's is its z, and a solid's is its top less its bottom."""
        tops, bottoms = np.array([_z_range(one.polygons) for one in self.features.values()]).T
        is_solid = np.array([len(one.polygons) > 2 for one in self.features.values()])
        is_solid &= tops - bottoms >= 1
        scale = self.options.meters_per_unit or 1
        if not (tops > 0).any():
            return
        meters = scale * np.where(is_solid, tops - bottoms, tops)
        if (self.options.roofs_above_sea or self.layer.z_is_above_sea) and not is_solid.all():
            ground_m = np.full(len(tops), self.options.ground_elevation_m, dtype=float)
            meters = np.where(is_solid, meters, self._less_ground(meters, ground_m, "Z"))
        if self._take((meters, f"in {_unit_name(scale)}"), "Z").any():
            self.warnings.append(
                "No field gives a height, so Z was taken as the height. It may be the ground's, in "
                f"feet, or above sea level; for the last, {_IF_SEA.removeprefix('if so, ')}."
            )

    def _warn_of_contradictions(self) -> None:
        per_level = self.meters / self._levels
        odd = np.flatnonzero((per_level < 1.5) | ((per_level > 15) & (self.meters > 50)))
        if 0 < len(odd) <= max(1, np.isfinite(per_level).sum() / 2):  # else it is the unit
            at = odd[0]
            self.warnings.append(
                f"Heights that contradict their levels were kept: {len(odd):,}, such as "
                f"{self.meters[at]:g} m on {self._levels[at]:g} levels in feature "
                f"{list(self.features)[at]}. Mend whichever is wrong."
            )

    def _warn_of_doubts(self) -> None:
        if self._unreadable:
            at, value = min(self._unreadable.items())
            self.warnings.append(
                "Heights or levels that are no number from 0 to 1,000 m were not used: "
                f"{len(self._unreadable):,}, such as {quote(value)} in feature "
                f"{list(self.features)[at]}."
            )
        ground_m = self._first("ground", self._ground_scale)
        if len(known := ground_m[np.isfinite(ground_m)]):
            low, high = np.percentile(known, [0, 100] if len(known) < 100 else [1, 99])
            if high - low >= _UNEVEN_M:
                self.warnings.append(
                    f"{quote(self._fields('ground')[0])} differs by {high - low:.0f} m over the "
                    "site, but the model's ground is flat: roofs uphill are really higher."
                )
        # A name that we do not know may still be a better height than the levels.
        sounds_high = re.compile(r"(?i)h(ei)?gh?t|^h$|^h_|_h$")
        unknown = [key for key in self._keys if sounds_high.search(key) and not meaning_of(key)]
        unknown = [key for key in unknown if not re.search("(?i)min|roof[:_]|source|max.*:", key)]
        if (
            unknown
            and self.from_levels.any()
            and not self._is_osm
            and not self.options.height_field
        ):
            self.warnings.append(
                f"Heights came from levels, and not from {quote(unknown[0])}; if that is the "
                "height, choose it with --height-field NAME."
            )


def _named_unit(key: str) -> float | None:
    return meaning.meters_per_unit if (meaning := meaning_of(key)) else None


def _unit_name(scale: float) -> str:
    return next(name for name, meters in LENGTH.items() if meters == scale)


def _median(values: Floats) -> float:
    """Return the median of the finite values; NaN with under three, which show nothing."""
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= 3 else np.nan


def _z_range(polygons: Sequence[Any]) -> tuple[float, float]:
    corners = (corner for polygon in polygons for ring in polygon for corner in ring)
    found = [z for corner in corners for z in corner[2:3] if isinstance(z, int | float)]
    return (max(found), min(found)) if found else (np.nan, np.nan)
