"""The axis ranges and the colors that all figures of a result share."""

import math
from itertools import product

import numpy as np

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import Floats
from ris_core.physics.sites.site import uses_distance
from ris_core.solver.result import Result
from ris_core.views.charts.spec import BLOCKED, CLEAR, part_color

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
        ground = np.concatenate([site.users_m, site.fleet.position_m[0, :, :2]])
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


def site_box(result: Result, *, wide: bool = False) -> list[tuple[float, float]]:
    """Return [(west, east), (south, north)] in meters around the source, region and platform."""
    spans = [(min(a, 0), max(b, 0)) for a, b in ground_box(result, wide=wide).T.tolist()]
    step = 50 * math.ceil(max(high - low for low, high in spans) / 4000)
    platform = result.ris_position_m or result.relay_position_m or (0, 0)
    box, stride = [], 4 * step  # long, so that the box seldom follows the platform
    for (low, high), place in zip(spans, platform[:2], strict=True):
        low, high = low - 1.5 * step, high + 1.5 * step
        low -= stride * max(math.ceil((low - place) / stride), 0)
        high += stride * max(math.ceil((place - high) / stride), 0)
        box.append(round_out(low, high, step))
    return box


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
