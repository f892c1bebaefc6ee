"""The beam as a solid: its reach in each direction is the surface's gain that way."""

import math
from functools import lru_cache

import numpy as np

from ris_core.base.memo import remembered
from ris_core.base.units import Floats, Ints, from_db, length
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
    sector = _sector(rays)
    unit, fade = sector[..., :3], sector[..., 3]
    gain_db = gain_at_db(result, ris_m + unit * 1000)
    peak_db = gain_db.max()
    longest_m = min(0.4 * float(length(rays).mean()), 0.3 * stage.span_m)
    reach_m = longest_m * min(max((peak_db - 10) / 50, 0.3), 1) * from_db(gain_db - peak_db)
    return np.asarray(ris_m + unit * (reach_m * fade)[..., None])


@remembered
def _sector(rays: Floats) -> Floats:
    """(azimuths, elevations, 4) unit vectors around `rays`, and a weight that fades beyond them."""
    ground = rays[:, 0] + 1j * rays[:, 1]
    bearing = np.angle(ground.sum())
    azimuth, sideways = _angles(np.angle(ground * np.exp(-1j * bearing)), _AZIMUTHS, _FADE)
    elevation, upright = _angles(np.arctan2(rays[:, 2], np.abs(ground)), _ELEVATIONS, 2 * _FADE)
    level = np.exp(1j * (azimuth + bearing))[:, None] * np.cos(elevation)
    parts = level.real, level.imag, np.sin(elevation), sideways[:, None] * upright
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def add_lobe(mesh: Mesh, result: Result, stage: Stage) -> None:
    points = lobe_m(result, stage)
    looks = points.reshape(-1, 3) * [1, 1, stage.stretch]
    triangles, (left, right, below, above) = _grid(*points.shape[:2])
    light = 0.25 + 0.75 * sunlight(looks[right] - looks[left], looks[above] - looks[below])
    mesh.add(points.reshape(-1, 3).clip(*stage.limits_m), triangles, (BEAM, BEAM), light)


@lru_cache(maxsize=256)
def _grid(rows: int, columns: int) -> tuple[Ints, list[Ints]]:
    """The triangles of a grid of points, and each point's four neighbors."""
    at = np.arange(rows * columns).reshape(rows, columns)
    a, b, c, d = at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]
    rim = np.pad(at, 1, mode="edge")
    sides = rim[:-2, 1:-1], rim[2:, 1:-1], rim[1:-1, :-2], rim[1:-1, 2:]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3), [side.ravel() for side in sides]


def _angles(own: Floats, count: int, fade: float) -> tuple[Floats, Floats]:
    """Angles that include the UAVs' `own`, and a weight that is 1 among those and 0 at the ends."""
    aims = own.tolist()
    low, high, steps, inner = min(aims), max(aims), 1 + count // 3, count // 2 - 1
    weights = dict.fromkeys(aims[:: -(-len(aims) // _MOST_AIMS)], 1.0)
    weights |= {low + (high - low) * k / inner: 1.0 for k in range(inner + 1)}
    for turn in (math.pi / 2 * k / steps for k in range(1, steps + 1)):
        beyond = fade * math.sin(turn)
        weights |= dict.fromkeys([low - beyond, high + beyond], math.cos(turn))
    angles, first = np.unique(np.round(list(weights), 5), return_index=True)
    return angles, np.array(list(weights.values()))[first]
