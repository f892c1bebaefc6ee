"""Where a UAV may go, and what the buildings cost there."""

from dataclasses import dataclass

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Bools, Floats, length
from ris_core.methods.places import search_axes
from ris_core.physics.hops import CLEARANCE_M, drifts_m
from ris_core.physics.propagation import wavelength_m
from ris_core.physics.sites.fleet import Fleet
from ris_core.physics.sites.surroundings import BUILDING_CLEARANCE_M

RINGS = (8, 16, 24)
"""The points on each of evenly spaced circles around a UAV's home; the last is at its limit."""
_LEVELS = 7
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Choices:
    """The places that are tried for each UAV of one drop. The first of each is its home."""

    ground_m: Floats
    """(uavs, points, 2)"""
    heights_m: Floats
    """(uavs, levels), rising."""
    allowed: Bools
    """(uavs, levels × points) clear of the source, and of the buildings after any drift."""

    @property
    def places_m(self) -> Floats:
        """(uavs, levels × points, 3)"""
        return _stacked(self.ground_m, self.heights_m)

    def worst_loss_db(self, scenario: Scenario, fleet: Fleet, ends_m: Floats) -> Floats:
        """Return (uavs, levels × points) the most loss over roofs to any of `ends_m` (ends, 3).

        The UAV drifts too.
        """
        assert fleet.city
        uavs, points, _ = self.ground_m.shape
        moves_m = drifts_m(scenario)[:, None, None, :2]
        ground_m = (self.ground_m + moves_m).reshape(-1, 2)
        heights_m = np.tile(np.repeat(self.heights_m.T, points, axis=1), len(moves_m))
        worst_db = np.zeros((len(heights_m), uavs, points))
        for end_m in ends_m:
            starts_m = np.broadcast_to(end_m, (len(ground_m), 3))
            loss_db, _ = fleet.city.trace(
                starts_m, ground_m, heights_m, wavelength_m(scenario.carrier_ghz)
            )
            drifted_db = loss_db.reshape(len(heights_m), -1, uavs, points)
            worst_db = np.maximum(worst_db, drifted_db.max(axis=1))
        return worst_db.transpose(1, 0, 2).reshape(uavs, -1)


def find_choices(scenario: Scenario, fleet: Fleet, rings: tuple[int, ...] = RINGS) -> Choices:
    """Return places within `uav_shift_m` of each home, from its height up to `uav_ceiling_m`."""
    [home_m] = fleet.at_home.position_m
    offsets_m = [np.zeros((1, 2))]
    for ring, count in enumerate(rings if scenario.uav_shift_m else (), 1):
        angle = 2 * np.pi * np.arange(count) / count
        radius_m = scenario.uav_shift_m * (ring / len(rings) - _ROUNDING)
        offsets_m.append(radius_m * np.column_stack([np.cos(angle), np.sin(angle)]))
    ground_m = home_m[:, None, :2] + np.vstack(offsets_m) @ search_axes(fleet)

    low_m = home_m[:, 2:]
    top_m = np.maximum(low_m, scenario.uav_ceiling_m or 0)
    shares = np.linspace(0, 1, _LEVELS if (top_m > low_m).any() else 1) ** 1.3
    heights_m = np.minimum(low_m + (top_m - low_m) * shares, top_m)

    places_m = _stacked(ground_m, heights_m)
    allowed = length(places_m - fleet.source_m) >= CLEARANCE_M
    if fleet.city:
        lowest_m = _lowest_m(fleet, ground_m, BUILDING_CLEARANCE_M + scenario.drift_m)
        allowed &= places_m[..., 2] >= np.tile(lowest_m, len(shares))
    allowed[:, 0] = True
    return Choices(ground_m, heights_m, allowed)


def lookouts_m(scenario: Scenario, fleet: Fleet) -> Floats:
    """Return (uavs, places, 3) a few high places of each UAV, which stand for all its choices."""
    top_m = scenario.height_m - (CLEARANCE_M if scenario.sees_only_front else 0)
    ceiling_m = scenario.uav_ceiling_m and min(scenario.uav_ceiling_m, top_m)
    below_platform = scenario.model_copy(update={"uav_ceiling_m": ceiling_m})
    choices = find_choices(below_platform, fleet, rings=(8,))
    top, places_m = np.s_[:, -choices.ground_m.shape[1] :], choices.places_m
    return np.where(choices.allowed[top][..., None], places_m[top], places_m[:, :1])


def crowding(uavs_m: Floats, platform_m: Floats | None) -> Bools:
    """Return (..., uavs) which of `uavs_m` (..., uavs, 3) are too near another aircraft."""
    gaps_m = length(uavs_m[..., None, :] - uavs_m[..., None, :, :])
    near = (gaps_m < CLEARANCE_M).sum(axis=-1) > 1  # each is near itself
    if platform_m is not None:
        near |= length(uavs_m - platform_m) < CLEARANCE_M
    return np.asarray(near)


def beside_building(fleet: Fleet) -> Bools:
    """Return (uavs,) which UAVs of one drop are too near a building, as given ones can be."""
    [uavs_m] = fleet.position_m
    if fleet.city is None:
        return np.zeros(len(uavs_m), dtype=bool)
    lowest_m = _lowest_m(fleet, uavs_m[:, :2], BUILDING_CLEARANCE_M)
    return np.asarray(uavs_m[:, 2] < lowest_m - _ROUNDING)


def _lowest_m(fleet: Fleet, ground_m: Floats, within_m: float) -> Floats:
    assert fleet.city
    roof_m = fleet.city.roof_m(ground_m, within_m)
    return np.where(roof_m > 0, roof_m + BUILDING_CLEARANCE_M, 0)


def _stacked(ground_m: Floats, heights_m: Floats) -> Floats:
    levels, points = heights_m.shape[1], ground_m.shape[1]
    return np.dstack([np.tile(ground_m, (1, levels, 1)), np.repeat(heights_m, points, axis=1)])
