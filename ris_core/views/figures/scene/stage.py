"""The room that the scene takes, and the cameras that show all of it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ris_core.base.units import Floats, length
from ris_core.physics.channel.geometry import direction
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, numbers
from ris_core.views.figures.frame import site_box, slider_span

_TAN_HALF_VIEW = np.tan(np.pi / 8)
_LONGEST_SIDE = 2
# Not `visible: False`: Plotly would still turn each label into triangles, which is slow.
_BARE = {
    "title": {"text": ""},
    "tickvals": [],
    **dict.fromkeys(["showgrid", "zeroline", "showbackground", "showspikes"], False),
}
VIEWS = ("oblique", "top", "side")


@dataclass(frozen=True)
class Stage:
    """It does not depend on H, N or the bandwidth, so it holds still in a drag."""

    box: tuple[float, float, float, float]
    """West, south, east and north, in meters."""
    ceiling_m: float

    @classmethod
    def around(cls, *results: Result, wide: bool = False) -> "Stage":
        corners = np.concatenate([site_box(result, wide=wide) for result in results])
        heights = [slider_span("height_m", result.scenario.height_m)[1] for result in results]
        heights += [uav.position_m[2] for result in results for uav in result.uavs]
        heights += [float(result.solution.site.source_m[2]) for result in results]
        west, south, east, north = np.append(corners.min(axis=0), corners.max(axis=0)).tolist()
        return cls((west, south, east, north), max(heights))

    @property
    def span_m(self) -> float:
        return max(self.box[2] - self.box[0], self.box[3] - self.box[1])

    @property
    def stretch(self) -> float:
        """How many times heights are exaggerated."""
        return max(1, round(0.8 * self.span_m / self.ceiling_m) / 2)

    @cached_property
    def glyph_m(self) -> Floats:
        """(3,) the unit of enlarged things, which looks as long along each axis."""
        return np.asarray(max(self.span_m, 1.5 * self.ceiling_m) / 45 / self._stretches)

    @cached_property
    def limits_m(self) -> Floats:
        """(2, 3) the lowest and the highest corner, with room for glyphs and the lobe."""
        west, south, east, north = self.box
        room = np.array([[-6, -6, -6], [6, 6, 8]]) * self.glyph_m
        return np.asarray(np.array([[west, south, 0], [east, north, self.ceiling_m]]) + room)

    def layout(self) -> Figure:
        """Plotly's `scene`, without axes."""
        sides = np.ptp(self.limits_m, axis=0) * self._scale
        axes = {
            f"{axis}axis": {"range": numbers(limits, 2), **_BARE}
            for axis, limits in zip("xyz", self.limits_m.T, strict=True)
        }
        ratio = dict(zip("xyz", numbers(sides), strict=True))
        return axes | {"aspectmode": "manual", "aspectratio": ratio}

    def seen(self, points_m: Floats, camera: Figure, aspect: float) -> Floats:
        """(points, 2) where points appear; the picture spans −1 to 1 both ways."""
        eye, center = (np.array(list(camera[key].values())) for key in ("eye", "center"))
        return _project((self._placed(points_m) - eye) @ _axes(direction(eye - center)).T, aspect)

    @cached_property
    def _scale(self) -> Floats:
        return self._stretches * (_LONGEST_SIDE / self.span_m)

    @cached_property
    def _stretches(self) -> Floats:
        return np.array([1, 1, self.stretch])

    def _placed(self, points_m: Floats) -> Floats:
        return np.asarray((points_m - self.limits_m.mean(axis=0)) * self._scale)

    def camera(self, view: str, link_m: Floats, aspect: float) -> Figure:
        """As near as it can be with `link_m` (points, 3) in view; `aspect` is width over height.

        The last point is the link's far end, which goes to the right.
        """
        bearing_deg = np.degrees(np.arctan2(link_m[-1, 1], link_m[-1, 0]))
        azimuth, elevation = np.radians(
            {"oblique": (bearing_deg - 108, 21), "top": (-90, 89.9), "side": (bearing_deg - 90, 1)}[
                view
            ]
        )
        room = np.array([[-3, -3, -2], [3, 3, 3]]) * self.glyph_m
        points = self._placed((link_m[:, None] + room).reshape(-1, 3))
        level = np.cos(elevation) * np.array([np.cos(azimuth), np.sin(azimuth)])
        back = np.append(level, np.sin(elevation))
        axes, distance = _axes(back), 2 * float(length(np.ptp(points, axis=0)))
        local = points @ axes.T
        middle = local.mean(axis=0)
        for _ in range(12):
            seen = _project(local - middle - [0, 0, distance], aspect)
            low, high = seen.min(axis=0), seen.max(axis=0)
            middle[:2] += 0.35 * distance * _TAN_HALF_VIEW * (low + high) * [aspect, 1]
            distance *= float((high - low).max() / 1.93) ** 0.5
        center = middle @ axes
        places = {"eye": center + distance * back, "center": center, "up": np.array([0, 0, 1])}
        return {k: dict(zip("xyz", numbers(v, 4), strict=True)) for k, v in places.items()}


def _axes(back: Floats) -> Floats:
    """Rows: right, up and back, for a camera that lies along `back`."""
    right = direction(np.array([-back[1], back[0], 0]))
    return np.array([right, direction(np.array([0, 0, 1]) - back[2] * back), back])


def _project(local: Floats, aspect: float) -> Floats:
    """From points along the `_axes`, counted from the eye."""
    return np.asarray(local[:, :2] / -local[:, 2:] / _TAN_HALF_VIEW / [aspect, 1])
