"""The beam as a vertical cut: an outline of the field strength, with ripples inside."""

from functools import lru_cache

import numpy as np

from ris_core.base.units import Floats, Ints, from_db, length
from ris_core.solver.maps import gain_at_db
from ris_core.solver.result import Result
from ris_core.views.charts.spec import BEAM
from ris_core.views.figures.scene.mesh import Mesh
from ris_core.views.figures.scene.stage import Stage

_ANGLES, _RIPPLES = 81, 7
_OUTLINE = ("#c77700", "#ffd166")


def outline_m(result: Result, stage: Stage) -> Floats:
    """Return the outline (angles, 3) from the RIS, in the vertical plane through the UAVs' mean.

    A row of elements radiates a whole cone, which would hide the scene.
    """
    ris_m = np.array(result.ris_position_m)
    rays = result.solution.fleet.position_m[0] - ris_m
    east, north, up = rays.mean(axis=0)
    bearing, aim = np.arctan2(north, east), np.arctan2(up, np.hypot(east, north))
    # Closer together near the aim, where the lobes are.
    spread = np.linspace(-1, 1, _ANGLES)
    elevation = aim + np.radians(35 * spread + 25 * spread**3)
    level = np.cos(elevation)
    unit = np.column_stack([level * np.cos(bearing), level * np.sin(bearing), np.sin(elevation)])
    gain_db = gain_at_db(result, ris_m + unit * 1000)
    longest_m = min(0.42 * float(length(rays).mean()), 0.33 * stage.span_m)
    # Relative to all elements in phase, so that a poor beam looks poor.
    field = np.sqrt(from_db(gain_db)) / result.scenario.total_elements
    return np.asarray(unit * (longest_m * field)[:, None])


def add_lobe(mesh: Mesh, result: Result, stage: Stage) -> None:
    """Add the beam's outline and ripples to `mesh`."""
    outline = outline_m(result, stage)
    reach_m = np.maximum(length(outline), 1e-9)
    unit, glyph_m = outline / reach_m[:, None], stage.glyph_m[0]
    starts_m = glyph_m * 1.7 * np.arange(1.5, _RIPPLES + 1)[:, None]
    ripples_m = np.minimum(np.stack([starts_m, starts_m + 0.22 * glyph_m], axis=1), reach_m)
    ripples = unit * ripples_m[..., None]
    # The outline has one width all round, so it is set off at right angles to itself.
    along = np.gradient(outline, axis=0)
    across = np.cross(np.cross(unit[0], unit[_ANGLES // 2]), along)
    across *= 0.055 * glyph_m / np.maximum(length(across), 1e-9)[:, None]
    edge = np.stack([outline - across, outline + across])[None]
    for strips, colors in ((ripples, (BEAM, BEAM)), (edge, _OUTLINE)):
        points = (result.ris_position_m + strips.reshape(-1, 3)).clip(*stage.limits_m)
        mesh.add(points, _triangles(len(strips)), colors, np.ones(len(points)))


@lru_cache(maxsize=2)
def _triangles(strips: int) -> Ints:
    """Return triangles that index points (strips, 2, angles), filling between each pair of rows."""
    at = np.arange(strips * 2 * _ANGLES).reshape(strips, 2, _ANGLES)
    a, b, c, d = at[:, 0, :-1], at[:, 1, :-1], at[:, 1, 1:], at[:, 0, 1:]
    return np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
