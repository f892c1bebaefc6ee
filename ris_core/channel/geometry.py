"""The sine of a ray's angle at the RIS, which the paper never defines in coordinates."""

import numpy as np

from ris_core.scenario import Scenario
from ris_core.units import Floats, length


def direction(ray_m: Floats) -> Floats:
    """Unit vectors along the last axis; zero for a ray of no length."""
    return np.asarray(ray_m / np.maximum(length(ray_m), 1e-12)[..., None])


def sin_angle(scenario: Scenario, ray_m: Floats) -> Floats:
    """u = sin φ of rays (..., 3).

    `in_plane` takes the angle from the vertical, signed by x, and ignores azimuth. `full_3d`
    takes the direction cosine along the array.
    """
    unit = direction(ray_m)
    if scenario.geometry == "full_3d":
        return unit[..., 0]
    return np.asarray(np.where(unit[..., 0] < 0, -1, 1) * np.hypot(unit[..., 0], unit[..., 1]))


def sin_aod(scenario: Scenario, ris_m: Floats, targets_m: Floats) -> Floats:
    """u of the rays from each drop's RIS (drops, 3) to its targets (drops, targets, 3)."""
    return sin_angle(scenario, targets_m - ris_m[:, None])


def turned_to(scenario: Scenario, ray_m: Floats, sine: Floats) -> Floats:
    """Rays (drops, 3) as long as `ray_m` and near it, whose u is `sine`."""
    x, y, z = direction(ray_m).T
    cosine = np.sqrt(np.maximum(1 - sine**2, 0))
    if scenario.geometry == "full_3d":
        across = np.clip(y, -cosine, cosine)
        turned = [sine, across, np.copysign(np.sqrt(cosine**2 - across**2), z)]
    else:
        azimuth = np.arctan2(y, np.abs(x) + 1e-9)
        turned = [sine * np.cos(azimuth), np.abs(sine) * np.sin(azimuth), np.copysign(cosine, z)]
    return np.asarray(np.column_stack(turned) * np.maximum(length(ray_m), 1)[:, None])
