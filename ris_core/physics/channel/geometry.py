"""Rays as the surface sees them. The paper never defines its angles in coordinates."""

from functools import lru_cache

import numpy as np

from ris_core.base.memo import remembered
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, frozen, length


def direction(ray_m: Floats) -> Floats:
    """Unit vectors along the last axis; zero for a ray of no length."""
    return np.asarray(ray_m / np.maximum(length(ray_m), 1e-12)[..., None])


def surface_axes(scenario: Scenario) -> Floats:
    """Rows: the direction along the array, across it, and the one it faces.

    Level, they are east, north and down. Tilt lifts the face toward the heading.
    """
    return _axes(scenario.tilt_deg, scenario.heading_deg)


@lru_cache(maxsize=16)
def _axes(tilt_deg: float, heading_deg: float) -> Floats:
    tilt, heading = np.radians([tilt_deg, heading_deg])
    ahead, up = np.array([np.cos(heading), np.sin(heading), 0]), np.array([0, 0, 1])
    along, facing = (
        np.cos(tilt) * ahead + np.sin(tilt) * up,
        np.sin(tilt) * ahead - np.cos(tilt) * up,
    )
    return frozen([along, np.cross(up, ahead), facing])


def search_axes(scenario: Scenario) -> Floats:
    """Rows: the two directions over the ground that searches lay their grids along.

    In `in_plane` they turn with the site, so that no search can tell its bearing.
    """
    return _axes(0, scenario.heading_deg if scenario.geometry == "in_plane" else 0)[:2, :2]


def local_direction(scenario: Scenario, ray_m: Floats) -> Floats:
    """(u, v, w) of rays (..., 3): their cosines to the `surface_axes`.

    `in_plane` ignores azimuth: its u is the sine of the angle from the vertical, and negative
    only for a ray that points back against the site's bearing.
    """
    in_plane = scenario.geometry == "in_plane"
    return _cosines(ray_m.reshape(-1, 3), surface_axes(scenario), in_plane).reshape(ray_m.shape)


@remembered
def _cosines(rays_m: Floats, axes: Floats, in_plane: bool) -> Floats:
    # As three long rows, on which NumPy is several times quicker than on many short ones.
    local = axes @ rays_m.T
    local /= np.maximum(np.sqrt(np.einsum("ij,ij->j", local, local)), 1e-12)
    if in_plane:
        ahead, left, _ = local
        # Rounding must not sign a ray across the bearing.
        local[0], local[1] = np.copysign(np.sqrt(ahead**2 + left**2), ahead + 1e-9), 0
    return np.asarray(local.T)


def sin_angle(scenario: Scenario, ray_m: Floats) -> Floats:
    """u = sin φ of rays (..., 3)."""
    return local_direction(scenario, ray_m)[..., 0]


def sin_aod(scenario: Scenario, ris_m: Floats, targets_m: Floats) -> Floats:
    """u of the rays from each drop's RIS (drops, 3) to its targets (drops, targets, 3)."""
    return sin_angle(scenario, targets_m - ris_m[:, None])


def turned_to(scenario: Scenario, ray_m: Floats, sine: Floats) -> Floats:
    """Rays (drops, 3) as long as `ray_m` and near it, whose u is `sine`."""
    _, v, w = local_direction(scenario, ray_m).T
    cosine = np.sqrt(np.maximum(1 - sine**2, 0))
    if scenario.geometry == "full_3d":
        across = np.clip(v, -cosine, cosine)
        local = [sine, across, np.copysign(np.sqrt(cosine**2 - across**2), w)]
    else:
        ahead, left, _ = surface_axes(scenario) @ ray_m.T
        azimuth = np.arctan2(left, np.abs(ahead) + 1e-9)
        local = [sine * np.cos(azimuth), np.abs(sine) * np.sin(azimuth), np.copysign(cosine, w)]
    turned = np.column_stack(local) @ surface_axes(scenario)
    return np.asarray(turned * np.maximum(length(ray_m), 1)[:, None])
