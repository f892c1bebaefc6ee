"""The beam as a solid: its reach in each direction is the surface's gain that way."""

import numpy as np

from ris_core.base.units import Floats, from_db, length
from ris_core.solver.pattern import gain_at_db
from ris_core.solver.result import Result
from ris_core.views.charts.spec import BEAM
from ris_core.views.figures.scene.mesh import Mesh, sunlight
from ris_core.views.figures.scene.stage import Stage

_FADE = np.radians(7)
_AZIMUTHS, _ELEVATIONS, _MOST_AIMS = 9, 29, 8


def lobe_m(result: Result, stage: Stage) -> Floats:
    """(azimuths, elevations, 3) around the UAVs' directions.

    A row of elements radiates a whole cone, which would hide the scene. So the lobe is true in the
    sector that the UAVs span, and fades out beyond it.
    """
    ris_m = np.array(result.ris_position_m)
    rays = result.solution.fleet.position_m[0] - ris_m
    ground = rays[:, 0] + 1j * rays[:, 1]
    bearing = np.angle(ground.mean())
    azimuth, sideways = _angles(np.angle(ground * np.exp(-1j * bearing)), _AZIMUTHS, _FADE)
    elevation, upright = _angles(np.arctan2(rays[:, 2], np.abs(ground)), _ELEVATIONS, 2 * _FADE)
    level = np.exp(1j * (azimuth + bearing))[:, None] * np.cos(elevation)
    unit = np.stack([level.real, level.imag, np.broadcast_to(np.sin(elevation), level.shape)], -1)
    gain_db = gain_at_db(result, ris_m + unit * 1000)
    peak_db = gain_db.max()
    longest_m = min(0.4 * float(length(rays).mean()), 0.3 * stage.span_m)
    reach_m = longest_m * np.clip((peak_db - 10) / 50, 0.3, 1) * from_db(gain_db - peak_db)
    return np.asarray(ris_m + unit * (reach_m * sideways[:, None] * upright)[..., None])


def add_lobe(mesh: Mesh, result: Result, stage: Stage) -> None:
    points = lobe_m(result, stage)
    looks = points * [1, 1, stage.stretch]
    normals = np.cross(*np.gradient(looks, axis=(0, 1)))
    at = np.arange(points.size // 3).reshape(points.shape[:2])
    a, b, c, d = at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]
    triangles = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    light = 0.25 + 0.75 * sunlight(normals).ravel()
    mesh.add(points.reshape(-1, 3).clip(*stage.limits_m), triangles, (BEAM, BEAM), light)


def _angles(own: Floats, count: int, fade: float) -> tuple[Floats, Floats]:
    """Angles that include the UAVs' `own`, and a weight that is 1 among those and 0 at the ends."""
    low, high = own.min(), own.max()
    edge = fade * np.sin(np.linspace(0, np.pi / 2, 2 + count // 3))
    aims = own[:: -(-len(own) // _MOST_AIMS)]
    angles = np.concatenate([low - edge, high + edge, np.linspace(low, high, count // 2), aims])
    angles = np.unique(angles.round(5))
    beyond = np.maximum(np.maximum(low - angles, angles - high), 0) / fade
    return angles, np.sqrt(np.maximum(1 - beyond**2, 0))
