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
