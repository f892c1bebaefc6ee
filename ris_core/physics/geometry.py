"""A platform's pose, and rays as its surface sees them.

The paper never defines its angles in coordinates; docs/model.md gives our two readings.
"""

from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from ris_core.base.arrays import cached
from ris_core.base.units import Floats, Ints, frozen, length

Geometry = Literal["in_plane", "full_3d"]


class Attitude(NamedTuple):
    """How a surface is turned. At (0, 0) it faces down, and its rows run east."""

    tilt_deg: float
    """From facing down toward the heading."""
    heading_deg: float
    """From +x toward +y."""

    @property
    def axes(self) -> Floats:
        """Unit vectors (3, 3), in rows: along the array, across it, and the way it faces."""
        return _axes(self.tilt_deg, self.heading_deg)


class Pose(NamedTuple):
    """Where a platform hovers in each drop, and how it is turned in all of them."""

    place_m: Floats
    """(drops, 3)"""
    attitude: Attitude

    def take(self, drops: slice | Ints) -> "Pose":
        return Pose(self.place_m[drops], self.attitude)


@lru_cache(maxsize=16)
def _axes(tilt_deg: float, heading_deg: float) -> Floats:
    tilt, heading = np.radians([tilt_deg, heading_deg])
    ahead, up = np.array([np.cos(heading), np.sin(heading), 0]), np.array([0, 0, 1])
    along = np.cos(tilt) * ahead + np.sin(tilt) * up
    facing = np.sin(tilt) * ahead - np.cos(tilt) * up
    return frozen([along, np.cross(up, ahead), facing])


def at_height(ground_m: Floats, height_m: float) -> Floats:
    """Return the points (..., 3) that are `height_m` above the points (..., 2)."""
    return np.concatenate([ground_m, np.full((*ground_m.shape[:-1], 1), height_m)], axis=-1)


def direction(ray_m: Floats) -> Floats:
    """Return unit vectors along the last axis; zero for a ray of no length."""
    return np.asarray(ray_m / np.maximum(length(ray_m), 1e-12)[..., None])


def direction_cosines(ray_m: Floats, attitude: Attitude, geometry: Geometry) -> Floats:
    """Return (u, v, w), the cosines of rays (..., 3) to the surface's axes. u is sin φ.

    `in_plane` ignores azimuth: its u is the sine of the angle from the vertical, negative only
    for a ray that points back against the heading, and its v is 0.
    """
    cosines = _cosines(ray_m.reshape(-1, 3), attitude.axes, geometry == "in_plane")
    return cosines.reshape(ray_m.shape)


@cached
def _cosines(rays_m: Floats, axes: Floats, in_plane: bool) -> Floats:
    # As three long rows, on which NumPy is several times quicker than on many short ones.
    local = axes @ rays_m.T
    local /= np.maximum(np.sqrt(np.einsum("ij,ij->j", local, local)), 1e-12)
    if in_plane:
        ahead, left, _ = local
        # Rounding must not give a sign to a ray at right angles to the heading.
        local[0], local[1] = np.copysign(np.sqrt(ahead**2 + left**2), ahead + 1e-9), 0
    return np.asarray(local.T)


def sin_aod(pose: Pose, targets_m: Floats, geometry: Geometry) -> Floats:
    """Return u (drops, targets) of the rays from each drop's RIS to targets (drops, targets, 3)."""
    return direction_cosines(targets_m - pose.place_m[:, None], pose.attitude, geometry)[..., 0]


def ray_with_sine(ray_m: Floats, sine: Floats, attitude: Attitude, geometry: Geometry) -> Floats:
    """Return rays (drops, 3) whose u is `sine`, as long as `ray_m` and near it."""
    _, v, w = direction_cosines(ray_m, attitude, geometry).T
    cosine = np.sqrt(np.maximum(1 - sine**2, 0))
    if geometry == "full_3d":
        across = np.clip(v, -cosine, cosine)
        local = [sine, across, np.copysign(np.sqrt(cosine**2 - across**2), w)]
    else:
        ahead, left, _ = attitude.axes @ ray_m.T
        azimuth = np.arctan2(left, np.abs(ahead) + 1e-9)
        local = [sine * np.cos(azimuth), np.abs(sine) * np.sin(azimuth), np.copysign(cosine, w)]
    turned = np.column_stack(local) @ attitude.axes
    return np.asarray(turned * np.maximum(length(ray_m), 1)[:, None])
