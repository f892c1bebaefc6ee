"""The site from above as SVG, which prints sharp and needs no script."""

import math
from collections.abc import Iterable

import numpy as np
from markupsafe import Markup

from ris_core.base.units import Floats
from ris_core.solver.result import Result
from ris_core.views.charts.spec import BEAM, BLOCKED, CLEAR, DETOUR
from ris_core.views.earth.features import hop_paths_m
from ris_core.views.html import join, tag

_SIZE = np.array([720.0, 290.0])
_MARGIN = np.array([70.0, 30.0])
_INK = "#1d2733"
_MOST_BUILDINGS, _MOST_LABELS, _LABEL_LETTERS = 4000, 40, 12
_HOP_KEY = (
    "Blue hops are clear, purple ones turn at a wall or an edge, and dashed ones are blocked."
)
_DESCRIPTION = "The source, the aircraft, their moves and the hops from above, with north up"


def sketch(result: Result) -> Markup:
    """Return a map of the buildings, hops, moves and aircraft, with a north arrow and a scale."""
    paths_m = hop_paths_m(result)
    moves_m = [np.array([u.moved_from_m, u.position_m]) for u in result.uavs if u.moved_from_m]
    ground_m = np.vstack([*paths_m, *moves_m])[:, :2]
    middle_m = (ground_m.min(axis=0) + ground_m.max(axis=0)) / 2
    unit_m = float((np.maximum(np.ptp(ground_m, axis=0), 50) / (_SIZE - 2 * _MARGIN)).max())

    def drawn(points_m: Floats) -> Floats:
        return np.asarray(_SIZE / 2 + (points_m[..., :2] - middle_m) * [1, -1] / unit_m)

    parts = []
    if city := result.solution.fleet.city:
        (west, south), (east, north) = middle_m + np.outer([-0.55, 0.55], _SIZE) * unit_m
        prisms = city.prisms((west, south, east, north), _MOST_BUILDINGS)
        # One path each, since overlapping footprints would cancel under the even-odd rule.
        shapes = (tag("path", d=_path(map(drawn, prism.rings), "Z")) for prism in prisms)
        parts.append(tag("g", *shapes, fill="#dde1e7", fill_rule="evenodd"))
    first, second = result.solution.hops_blocked
    for path_m, blocked in zip(paths_m, [first, *second][-len(paths_m) :], strict=True):
        bounces = len(path_m) > 2
        color = DETOUR if bounces else BLOCKED if blocked else CLEAR
        dashes = "4 3" if blocked and not bounces else None
        parts.append(_line([drawn(path_m)], color, stroke_dasharray=dashes))
    for start, end in map(drawn, moves_m):
        parts += [_line([np.array([start, end])], _INK), _dot(start, 2.5, "#fff")]
    for uav in result.uavs:
        at = drawn(np.array(uav.position_m))
        parts.append(_dot(at, 3.5, _INK))
        if len(result.uavs) <= _MOST_LABELS:
            parts.append(_text(at + np.array([6, -4]), uav.label[:_LABEL_LETTERS]))
    source = drawn(np.zeros(2))
    platform_m = result.solution.link.platform_m
    # Each name goes on the side away from the other's dot.
    sides = np.array([[0, 17], [0, -9]])
    own_side, other_side = sides if platform_m is None or platform_m[0, 1] >= 0 else sides[::-1]
    parts += [_dot(source, 5, CLEAR), _text(source + own_side, "Source", "middle")]
    if platform_m is not None:
        at, noun = drawn(platform_m[0]), result.solution.link.noun
        parts += [_dot(at, 4.5, BEAM), _text(at + other_side, noun, "middle")]
    box = f"0 0 {_SIZE[0]:g} {_SIZE[1]:g}"
    parts.append(_arrow_and_scale(unit_m))
    picture = tag("svg", *parts, viewBox=box, role="img", aria_label=_DESCRIPTION, font_size=11)
    key = [_HOP_KEY if city else None, " A UAV moves from ○ to ●." if moves_m else None]
    return tag("figure", picture, tag("figcaption", *key))


def _arrow_and_scale(unit_m: float) -> Markup:
    """Return the north arrow, and a scale bar of a round length."""
    most_m = 120 * unit_m
    decade_m = 10 ** math.floor(math.log10(most_m))
    bar_m = max(step * decade_m for step in (1, 2, 5) if step * decade_m <= most_m)
    (right, bottom), end = _SIZE - [18, 10], 12 + bar_m / unit_m
    bar = np.array([[12, bottom - 4], [12, bottom], [end, bottom], [end, bottom - 4]])
    arrow = np.array([[0, 44], [0, 22], [-4, 30], [0, 22], [4, 30]]) + np.array([right, 0])
    return join(
        [
            _line([bar, arrow], _INK),
            _text(np.array([end + 5, bottom]), f"{bar_m:,g} m"),
            _text(np.array([right, 17]), "N", "middle"),
        ]
    )


def _path(lines: Iterable[Floats], end: str = "") -> str:
    return "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line) + end for line in lines)


def _line(lines: Iterable[Floats], color: str, **more: object) -> Markup:
    return tag("path", d=_path(lines), fill="none", stroke=color, **more)


def _dot(at: Floats, radius: float, color: str) -> Markup:
    return tag("circle", cx=f"{at[0]:.1f}", cy=f"{at[1]:.1f}", r=radius, fill=color, stroke=_INK)


def _text(at: Floats, text: str, anchor: str = "start") -> Markup:
    return tag("text", text, x=f"{at[0]:.1f}", y=f"{at[1]:.1f}", text_anchor=anchor, fill=_INK)
