"""The axis ranges and the colors that all figures of a result share."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import Floats
from ris_core.physics.city.city import Box
from ris_core.physics.city.paths import PATH_KINDS
from ris_core.physics.sites.site import uses_distance
from ris_core.physics.sites.surroundings import site_shift_m
from ris_core.solver.result import Result
from ris_core.views.charts.spec import BLOCKED, CLEAR, part_color

MOVED = "#0f9d4f"
"""The color of a UAV's move."""
_LATTICE = np.array(list(product(np.linspace(0, 1, 5), np.linspace(0, 1, 5), (0, 1))))


def slider_span(name: str, value: float) -> tuple[float, float]:
    """Return the range of a setting's slider, stretched to hold a typed `value`."""
    low, high, _ = SETTINGS[name].slider or (value, value, 0)
    return min(low, value), max(high, value)


def ground_box(result: Result, *, wide: bool = False) -> Floats:
    """Return [[west, south], [east, north]] in meters around the region.

    With `wide`, the box covers the region at every d_G on the slider.
    """
    site, scenario = result.solution.site, result.scenario
    if result.points:
        ground = np.concatenate([site.users_m, site.fleet.at_home.position_m[0, :, :2]])
        box = np.array([ground.min(axis=0) - 20, ground.max(axis=0) + 20])
    else:
        box = site.fleet.center_m + np.array([[-0.5], [0.5]]) * scenario.region_m
    if wide and uses_distance(scenario, result.points):
        box[:, 0] += np.subtract(
            slider_span("distance_m", scenario.distance_m), scenario.distance_m
        )
    return box


def round_out(low: float, high: float, step: float) -> tuple[float, float]:
    """Return the range from `low` to `high`, widened to multiples of `step`."""
    return float(math.floor(low / step + 1e-6) * step), float(math.ceil(high / step - 1e-6) * step)


def stretch_to(low: float, high: float, values: Floats, stride: float) -> tuple[float, float]:
    """Return a range, widened by whole strides to hold `values`, so that it seldom follows them."""
    below = math.ceil((low - values.min(initial=low)) / stride - 1e-6)
    above = math.ceil((values.max(initial=high) - high) / stride - 1e-6)
    return low - stride * below, high + stride * above


def round_length_m(least_m: float) -> float:
    """Return the first of 1, 2, 5, 10, 20, … meters that is at least `least_m`."""
    power = 10.0 ** math.floor(math.log10(least_m))
    return next(k * power for k in (1, 2, 5, 10) if k * power >= least_m * (1 - 1e-9))


def length_text(length_m: float) -> str:
    return f"{length_m:g} m" if length_m < 1000 else f"{length_m / 1000:g} km"


def source_move_m(result: Result) -> list[float]:
    """Return how far east and north the source was moved, which the browser needs in `meta`."""
    return [result.scenario.source_east_m, result.scenario.source_north_m]


def turns_m(result: Result) -> Floats:
    """Return the points (turns, 3) at which reflections make the strongest paths turn."""
    if (paths := result.solution.losses.paths) is None:
        return np.empty((0, 3))
    return np.asarray(paths.turns_m[0, paths.kind[0] != PATH_KINDS.index("straight")]).reshape(
        -1, 3
    )


def settled_region_m(result: Result, *, wide: bool = False) -> Floats:
    """Return `ground_box` as seen from where the source began, which its move does not change."""
    return np.asarray(ground_box(result, wide=wide) - site_shift_m(result.scenario)).round(3)


def site_box(result: Result, *, wide: bool = False, also_m: Sequence[Floats] = ()) -> Box:
    """Return the ground that holds the region, the source, every aircraft, and points `also_m`.

    It is laid out from where the source began, so it keeps its place in the city as that moves.
    """
    shift_m = site_shift_m(result.scenario)
    spans = [(min(a, 0), max(b, 0)) for a, b in settled_region_m(result, wide=wide).T.tolist()]
    step = 50 * math.ceil(max(high - low for low, high in spans) / 4000)
    held_m = np.vstack([*result.solution.stops_m, *also_m])[:, :2] - shift_m
    (west, east), (south, north) = (
        np.add(stretch_to(*round_out(low - 1.5 * step, high + 1.5 * step, step), at, 4 * step), by)
        for (low, high), at, by in zip(spans, held_m.T, shift_m, strict=True)
    )
    return float(west), float(south), float(east), float(north)


def sine_range(result: Result, *, wide: bool) -> tuple[float, float]:
    """Return the range of sin-AoD that the region can have, at any height on the slider."""
    (west, south), (east, north) = ground_box(result, wide=wide)
    center, ris = result.solution.fleet.center_m[0], (result.ris_position_m or (0, 0))[:2]
    far_m = math.hypot(*center)
    # Near the source the RIS drifts a little with H; count its whole drift, so the range stays put.
    origins = [center * 0, center * 0.1] if math.hypot(*ris) <= 0.2 * far_m else [np.array(ris)]
    if wide:
        origins = [o * scale for o in origins for scale in (0, 400 / max(far_m, 400))]
    top_m = slider_span("height_m", result.scenario.height_m)[1]
    corners = np.array([(west - x, south - y, 0) for x, y in origins])[:, None]
    rays = corners + _LATTICE * [east - west, north - south, -top_m]
    own = [uav.sin_aod for uav in result.uavs if uav.sin_aod is not None]
    sines = result.solution.cosines(rays)[..., 0]
    low, high = round_out(min([sines.min(), *own]) - 0.005, max([sines.max(), *own]) + 0.005, 0.05)
    return max(low, -1), min(high, 1)


def subarray_color(result: Result, part: int | None) -> str:
    """Return a sub-array's color, or the color of a clear hop where the array is whole."""
    return CLEAR if part is None or result.full_array is not False else part_color(part)


def uav_colors(result: Result) -> list[str]:
    """Return each UAV's color: that of a blocked hop, or else its sub-array's.

    What is blocked also gets dashes or a cross, for color-blind readers.
    """
    return [
        BLOCKED if uav.line_of_sight is False else subarray_color(result, uav.subarray)
        for uav in result.uavs
    ]
