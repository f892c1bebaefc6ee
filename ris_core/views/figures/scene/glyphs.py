"""The mast, the drones, the users and the surface, all drawn far larger than they are."""

import math
from functools import lru_cache
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from ris_core.base.units import Floats
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure
from ris_core.views.charts.spec import GRAY
from ris_core.views.figures.frame import subarray_color
from ris_core.views.figures.scene.mesh import Mesh, block, disc, face_light
from ris_core.views.figures.scene.stage import Stage

MOST_USERS = 600
_BODY, _ROTOR = ("#33404f", "#f1f4f8"), ("#8794a3", "#a9b6c6")
_CELL, _USER = ("#a9d3b8", "#2f5f4c"), ("#2c7550", "#93e0b6")
_FRAME = ("#f4f6f9", "#f4f6f9")
_DIAGONAL = np.array([[1, 1, 0], [-1, 1, 0], [0, 0, 2**0.5]]) / 2**0.5
_ARMS = np.concatenate([block(0, (1.5, 0.12, 0))[:1], block(0, (0.12, 1.5, 0))[:1]]) @ _DIAGONAL
_AIRFRAME = np.concatenate([block(0, (0.5, 0.4, 0.3)), _ARMS])
_ROTORS = np.concatenate([disc((x, y, 0.1), 0.36) for x in (-0.53, 0.53) for y in (-0.53, 0.53)])
_TRIPOD = np.array([(0.5, -0.3, 0), (0, 0.55, 0), (-0.5, -0.3, 0)])
_SPIKE = np.array([[_TRIPOD[k - 1], _TRIPOD[k], (0, 0, 1)] for k in range(3)])
_TILES = 12


def _fleet_key(result: Result, stage: Stage) -> tuple[object, ...]:
    site = result.solution.site
    arrays = site.source_m, site.fleet.position_m, site.users_m, site.ellipses
    return stage, *(array.tobytes() for array in arrays)


@cached(LRUCache(maxsize=320), key=_fleet_key, lock=Lock())
def fleet_trace(result: Result, stage: Stage) -> Figure:
    """Return the mesh of the source, the UAVs and their users, which H and N do not change."""
    mesh, site, unit = Mesh(), result.solution.site, stage.glyph_m
    foot_m = site.source_m * [1, 1, 0]
    top_m = max(site.source_m[2], 1.7 * unit[2])
    mesh.copies(_SPIKE, _ROTOR, foot_m[None], np.append(unit[:2], top_m + unit[2] / 2))
    mesh.copies(block(0, (0.55, 0.55, 0.6)), _BODY, (foot_m + np.array([0, 0, top_m]))[None], unit)
    uavs_m = site.fleet.position_m[0]
    _aircraft(mesh, uavs_m, unit * min(1, 3 / len(uavs_m) ** 0.5))
    if len(site.users_m):
        angle = np.linspace(0, 2 * np.pi, 20, endpoint=False)
        x, y, major, minor, turn = site.ellipses.T[..., None]
        rim = unit[0] / 4  # so that a cell of one user shows
        outline = np.exp(1j * turn) * (
            (major + rim) * np.cos(angle) + 1j * (minor + rim) * np.sin(angle)
        )
        lift = np.full(outline.shape, unit[2] / 20)
        mesh.faces(np.stack([x + outline.real, y + outline.imag, lift], axis=-1), _CELL)
        users_m = np.pad(site.users_m[:: user_stride(result)], ((0, 0), (0, 1)))
        mesh.copies(_SPIKE, _USER, users_m, unit * [0.24, 0.24, 0.4])
    return mesh.trace("Source, UAVs and users")


def user_stride(result: Result) -> int:
    """Return k, such that drawing every kth user draws at most `MOST_USERS`."""
    return max(1, math.ceil(len(result.solution.site.users_m) / MOST_USERS))


def platform_mesh(result: Result, place_m: Floats, stage: Stage) -> Mesh:
    """Return the relay, or the surface under its aircraft, tiled in its sub-arrays' colors."""
    pose = result.solution.link.pose
    assert pose
    colors = tuple(_tile_colors(result)) if result.ris_position_m else ()
    return _platform(colors, pose.attitude.axes.tobytes()).placed(place_m, stage.glyph_m)


@lru_cache(maxsize=512)
def _platform(colors: tuple[str, ...], facing: bytes) -> Mesh:
    """Return the platform's mesh at the origin, in units of `Stage.glyph_m`."""
    mesh, unit, here = Mesh(), np.ones(3), np.zeros((1, 3))
    if not colors:
        _aircraft(mesh, here, 1.6 * unit)
        return mesh
    _aircraft(mesh, np.array([[0, 0, 1.9]]), 1.4 * unit)
    mesh.copies(block((0, 0, 0.9), (0.1, 0.1, 1.8)), _BODY, here, unit)
    axes = np.frombuffer(facing).reshape(3, 3) * [[1], [1], [-1]]
    mesh.copies(block(0, (4.6, 2.1, 0.14)) @ axes, _FRAME, here, unit)
    along, across = (np.arange(_TILES) - (_TILES - 1) / 2) * 0.36, (np.arange(4) - 1.5) * 0.46
    tile = block(0, (0.3, 0.38, 0.2))[[0, 5]]
    for color in dict.fromkeys(colors):
        centers = [(x, y, 0) for x in along[np.array(colors) == color] for y in across]
        faces = (tile + np.array(centers)[:, None, None]).reshape(-1, 4, 3) @ axes
        mesh.faces(faces, (color, color), np.maximum(face_light(faces), 0.7))
    return mesh


def _tile_colors(result: Result) -> list[str]:
    """Return the color of each tile along the surface, gray for elements that are off."""
    if not result.subarrays:
        return [subarray_color(result, None)] * _TILES
    ends = [part.first_element + part.elements for part in result.subarrays]
    middles = (np.arange(_TILES) + 0.5) / _TILES * result.scenario.elements
    parts = np.searchsorted(ends, middles).tolist()
    return [subarray_color(result, part) if part < len(ends) else GRAY for part in parts]


def _aircraft(mesh: Mesh, places_m: Floats, unit: Floats) -> None:
    mesh.copies(_AIRFRAME, _BODY, places_m, unit)
    mesh.copies(_ROTORS, _ROTOR, places_m, unit)
