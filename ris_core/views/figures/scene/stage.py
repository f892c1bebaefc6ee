"""The volume that the scene takes, and the cameras that show all of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ris_core.base.units import Floats, length
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, numbers
from ris_core.views.figures.frame import ground_box, site_box, slider_span, turns_m

_TAN_HALF_VIEW = np.tan(np.pi / 8)
_LONGEST_SIDE = 2
# Not `visible: False`: Plotly would still turn each label into triangles, which is slow.
_BARE = {
    "title": {"text": ""},
    "tickvals": [],
    **dict.fromkeys(["showgrid", "zeroline", "showbackground", "showspikes"], False),
}
VIEWS = ("oblique", "top", "side")
OBLIQUE_TURN_DEG = -102
"""From the link's bearing to that of the first camera."""


@dataclass(frozen=True)
class Stage:
    """The scene's extent. It does not depend on H, N or the bandwidth, so it is still in a drag."""

    box: tuple[float, float, float, float]
    """West, south, east and north, in meters."""
    ceiling_m: float
    region_m: tuple[float, float]
    """The middle of the region, east and north."""

    @staticmethod
    def around(*results: Result, wide: bool = False, held_m: Floats | None = None) -> "Stage":
        """Return the stage that holds all of `results`. `wide` leaves room for every d_G.

        It also holds the points `held_m`, by default those at which the first one's paths turn.
        """
        held_m = turns_m(results[0]) if held_m is None else held_m
        boxes = [site_box(result, wide=wide, also_m=[held_m]) for result in results]
        west, south, east, north = zip(*boxes, strict=True)
        heights = [slider_span("height_m", result.scenario.height_m)[1] for result in results]
        heights += [uav.position_m[2] for result in results for uav in result.uavs]
        heights += [float(result.solution.site.source_m[2]) for result in results]
        heights += held_m[:, 2].tolist()
        x_m, y_m = ground_box(results[0], wide=wide).mean(axis=0).round().tolist()
        box = min(west), min(south), max(east), max(north)
        return _cached_stage(box, max(heights), (x_m, y_m))

    @property
    def span_m(self) -> float:
        return max(self.box[2] - self.box[0], self.box[3] - self.box[1])

    @property
    def stretch(self) -> float:
        """How many times heights are exaggerated."""
        return max(1, round(0.8 * self.span_m / self.ceiling_m) / 2)

    @cached_property
    def glyph_m(self) -> Floats:
        """(3,) the unit length of enlarged objects, which looks the same along each axis."""
        return np.asarray(max(self.span_m, 1.5 * self.ceiling_m) / 45 / self._stretches)

    @cached_property
    def limits_m(self) -> Floats:
        """(2, 3) the lowest and the highest corner, with room for glyphs and the lobe."""
        west, south, east, north = self.box
        room = np.array([[-6, -6, -6], [6, 6, 8]]) * self.glyph_m
        return np.asarray(np.array([[west, south, 0], [east, north, self.ceiling_m]]) + room)

    @cached_property
    def layout(self) -> Figure:
        """Plotly's `scene`, without axes."""
        sides = np.ptp(self.limits_m, axis=0) * self._scale
        axes = {
            f"{axis}axis": {"range": numbers(limits, 2), **_BARE}
            for axis, limits in zip("xyz", self.limits_m.T, strict=True)
        }
        ratio = _xyz(numbers(sides))
        return axes | {"aspectmode": "manual", "aspectratio": ratio}

    @cached_property
    def _scale(self) -> Floats:
        return self._stretches * (_LONGEST_SIDE / self.span_m)

    @cached_property
    def _stretches(self) -> Floats:
        return np.array([1, 1, self.stretch])

    def placed(self, points_m: Floats) -> Floats:
        """Return points (..., 3) in the units of a Plotly camera."""
        return np.asarray((points_m - self.limits_m.mean(axis=0)) * self._scale)

    def seen(self, points_m: Floats, camera: Figure, aspect: float) -> Floats:
        """Return where points appear, (points, 2), in a picture that spans −1 to 1 both ways."""
        eye, center = (np.array(list(camera[key].values())) for key in ("eye", "center"))
        x, y, z = eye - center
        [axes] = _axes(np.arctan2([y], [x]), np.arctan2([z], np.hypot(x, y)))
        local = (self.placed(points_m) - eye) @ axes.T
        return np.asarray(local[:, :2] / -local[:, 2:] / _TAN_HALF_VIEW / [aspect, 1])

    def cameras(
        self, views: Sequence[tuple[str, float]], link_m: Floats, oblique_deg: float, also_m: Floats
    ) -> list[Figure]:
        """Return a camera for each view and aspect, as near as can be with `link_m` in view.

        An aspect is width over height.

        The last of those points (points, 3) is the link's far end, which goes to the right.
        They get room for a glyph; the points `also_m` get none.
        """
        bearing = np.degrees(np.arctan2(link_m[-1, 1], link_m[-1, 0]))
        angles = {
            "oblique": (bearing + OBLIQUE_TURN_DEG, oblique_deg),
            "top": (-90, 89.9),
            "side": (bearing - 90, 1),
        }
        axes = _axes(*np.radians([angles[view] for view, _ in views]).T)
        half_view = _TAN_HALF_VIEW * np.array([(aspect, 1) for _, aspect in views])[..., None]
        room = np.array([[-3, -2, -1.5], [2.5, 2, 3.5]]) * self.glyph_m
        points = self.placed(np.vstack([(link_m[:, None] + room).reshape(-1, 3), also_m]))
        local = axes @ points.T
        # Not the mean: a point that moves among the others must not move the camera.
        middle = (local.min(axis=2, keepdims=True) + local.max(axis=2, keepdims=True)) / 2
        distance = np.full((len(views), 1, 1), 2 * length(np.ptp(points, axis=0)))
        for _ in range(12):
            offsets = local - middle
            seen = offsets[:, :2] / (distance - offsets[:, 2:]) / half_view
            low, high = seen.min(axis=2, keepdims=True), seen.max(axis=2, keepdims=True)
            middle[:, :2] += 0.35 * distance * half_view * (low + high)
            distance *= np.sqrt((high - low).max(axis=1, keepdims=True) / 1.93)
        centers = (middle * axes).sum(axis=1)
        eyes = centers + distance[:, 0] * axes[:, 2]
        return [
            {"eye": _xyz(eye), "center": _xyz(center), "up": _xyz([0, 0, 1])}
            for eye, center in zip(numbers(eyes, 4), numbers(centers, 4), strict=True)
        ]


_cached_stage = lru_cache(maxsize=256)(Stage)
"""Equal stages are one object, so that its cached properties serve the next picture too."""


def _axes(azimuth: Floats, elevation: Floats) -> Floats:
    """Return each camera's axes, (cameras, 3, 3), whose rows point right, up and back."""
    cos, sin, level, rise = np.cos(azimuth), np.sin(azimuth), np.cos(elevation), np.sin(elevation)
    rows = [
        (-sin, cos, 0 * cos),
        (-rise * cos, -rise * sin, level),
        (level * cos, level * sin, rise),
    ]
    return np.array(rows).transpose(2, 0, 1)


def _xyz(values: list[float]) -> Figure:
    return dict(zip("xyz", values, strict=True))
