"""Opaque shapes gathered into one Plotly mesh, since each trace and any translucency slow a drag.

The light is worked out here, so that the sun stays put while the camera turns.
"""

import base64
import hashlib
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import Floats, Ints
from ris_core.physics.geometry import direction
from ris_core.views.charts.interactive import Figure

Material = tuple[str, str]
"""A surface's color in the light theme, and in the dark one."""
_SUN = direction(np.array([-0.25, -0.6, 0.75]))
_NEXT, _LAST = np.array([[1, 2, 0], [2, 0, 1]])
_SHADOW = np.array([0.52, 0.56, 0.66])
_CUBE = np.array(
    [
        [(-1, -1, 1), (1, -1, 1), (1, 1, 1), (-1, 1, 1)],
        [(-1, -1, -1), (1, -1, -1), (1, -1, 1), (-1, -1, 1)],
        [(1, -1, -1), (1, 1, -1), (1, 1, 1), (1, -1, 1)],
        [(1, 1, -1), (-1, 1, -1), (-1, 1, 1), (1, 1, 1)],
        [(-1, 1, -1), (-1, -1, -1), (-1, -1, 1), (-1, 1, 1)],
        [(-1, 1, -1), (1, 1, -1), (1, -1, -1), (-1, -1, -1)],
    ]
)


def sunlight(first: Floats, second: Floats) -> Floats:
    """Return the light on planes spanned by the edges `first` and `second`, each (planes, 3).

    It runs from 0, facing away from the sun, to 1.
    """
    normals = first[:, _NEXT] * second[:, _LAST] - first[:, _LAST] * second[:, _NEXT]
    return np.asarray(np.clip(0.45 + 0.68 * (direction(normals) @ _SUN), 0, 1))


def face_light(faces: Floats) -> Floats:
    """Return the light (faces, 1) on flat faces (faces, corners, 3), corners counterclockwise."""
    return sunlight(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])[:, None]


def block(center: ArrayLike, sides: ArrayLike) -> Floats:
    """Return the six faces of a box, (6, 4, 3)."""
    return np.asarray(np.asarray(center) + _CUBE * np.asarray(sides) / 2)


def disc(center: ArrayLike, radius: float, corners: int = 10) -> Floats:
    """Return a horizontal disc as one face, (1, corners, 3)."""
    angle = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    ring = np.column_stack([np.cos(angle), np.sin(angle), np.zeros(corners)])
    return np.asarray(np.asarray(center) + radius * ring)[None]


class Mesh:
    """Triangles in meters. Each corner has a material and an amount of light."""

    def __init__(self) -> None:
        self._materials: dict[Material, int] = {}
        self._points: list[Floats] = []
        self._shades: list[Floats] = []
        self._triangles: list[Ints] = []

    def add(self, points: Floats, triangles: Ints, material: Material, light: Floats) -> None:
        """Add `triangles`, which index `points` (points, 3) and their `light`."""
        slot = self._materials.setdefault(material, len(self._materials))
        self._triangles.append(triangles + sum(map(len, self._points)))
        self._points.append(points)
        self._shades.append(slot + 0.15 + 0.7 * light)

    def faces(self, faces: Floats, material: Material, light: ArrayLike | None = None) -> None:
        """Add convex faces (faces, corners, 3), lit by the sun unless `light` is given."""
        count, corners, _ = faces.shape
        fan = np.array([(0, k, k + 1) for k in range(1, corners - 1)])
        triangles = (fan + corners * np.arange(count)[:, None, None]).reshape(-1, 3)
        lit = np.broadcast_to(face_light(faces) if light is None else light, (count, corners))
        self.add(faces.reshape(-1, 3), triangles, material, lit.ravel())

    def copies(self, faces: Floats, material: Material, places_m: Floats, scale: Floats) -> None:
        """Add a copy of `faces` at each of `places_m` (places, 3), scaled along each axis."""
        placed = places_m[:, None, None] + faces * scale
        light = np.tile(face_light(faces), (len(places_m), 1))
        self.faces(placed.reshape(-1, *faces.shape[1:]), material, light)

    def placed(self, place_m: Floats, scale: Floats) -> "Mesh":
        """Return a copy at `place_m`, scaled along each axis, to which more can be added."""
        copy = Mesh()
        copy._materials, copy._shades = dict(self._materials), [np.concatenate(self._shades)]
        copy._points = [place_m + scale * np.concatenate(self._points)]
        copy._triangles = [np.concatenate(self._triangles)]
        return copy

    def trace(self, name: str) -> Figure:
        """Return the mesh as a Plotly trace.

        So that a page need not be sent anything twice, `meta.key` is the same for equal meshes, and
        `meta.faces` for equal i, j and k.
        """
        points, triangles = np.concatenate(self._points), np.concatenate(self._triangles)
        shades = np.concatenate(self._shades) * 255 / len(self._materials)
        whole = "u2" if len(points) < 2**16 else "u4"
        arrays = {axis: _typed(values, "f4") for axis, values in zip("xyz", points.T, strict=True)}
        arrays |= {k: _typed(values, whole) for k, values in zip("ijk", triangles.T, strict=True)}
        arrays["intensity"] = _typed(shades.round(), "u1")
        light, dark = (_scale(colors) for colors in zip(*self._materials, strict=True))
        faces = _digest(*(arrays[name]["bdata"] for name in "ijk"))
        key = _digest(faces, str(light), *(arrays[name]["bdata"] for name in (*"xyz", "intensity")))
        return {
            "type": "mesh3d",
            "name": name,
            **arrays,
            "cmin": 0,
            "cmax": 255,
            "colorscale": light,
            "showscale": False,
            "flatshading": True,
            "lighting": {"ambient": 1, "diffuse": 0, "specular": 0, "fresnel": 0},
            "hoverinfo": "skip",
            "meta": {"dark": {"colorscale": dark}, "key": key, "faces": faces},
        }


def _digest(*texts: str) -> str:
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:16]


def _typed(values: ArrayLike, dtype: str) -> dict[str, str]:
    data = np.asarray(values).astype(f"<{dtype}").tobytes()
    return {"dtype": dtype, "bdata": base64.b64encode(data).decode()}


@cache
def _scale(colors: tuple[str, ...]) -> list[tuple[float, str]]:
    """Return a color scale with a ramp from shadow to sun for each color, one after another."""
    stops = []
    for slot, color in enumerate(colors):
        dimmed = _SHADOW * list(bytes.fromhex(color[1:]))
        shaded = "#" + dimmed.astype(np.uint8).tobytes().hex()
        stops += [((slot + 0.1) / len(colors), shaded), ((slot + 0.87) / len(colors), color)]
    return [(0, stops[0][1]), *stops, (1, stops[-1][1])]
