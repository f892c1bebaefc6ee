"""The words that stand beside things in the scene. They are drawn over any building."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import Floats
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, plain
from ris_core.views.charts.spec import BLOCKED, GRAY
from ris_core.views.figures.frame import uav_colors
from ris_core.views.figures.scene.compass import compass_words
from ris_core.views.figures.scene.rays import Direct, Hop, hover_texts, platform_m
from ris_core.views.figures.scene.stage import Stage

_MOST_NUMBERED, _MOST_CROSSES = 10, 3
_HALF_PICTURE_PX = (310, 155)
"""Half the width and height of the smallest scene that numbers every UAV."""
_LETTER_PX, _LINE_PX = 9, 23
_SHIFTS_PX = [(0, -24), (22, -20), (-22, -20), (28, 0), (0, 24), (0, -48), (26, -44), (-26, -44),
              (26, 24), (-26, 24), (54, -20), (54, 4)]  # fmt: skip


def scene_labels(
    result: Result, own: list[tuple[Hop, str]], direct: Direct | None, stage: Stage, seen: Floats
) -> list[Figure]:
    """Return the scene's labels. `seen` is where the UAVs first appear in the picture.

    They are few, since each is laid out again in every frame.

    A small page drops those named "minor", and a drag keeps only those named "moving".
    """
    site, unit, via_m = result.solution.site, stage.glyph_m, platform_m(result)
    found = [_label("Source", site.source_m * [1, 1, 0]) | {"yanchor": "top", "yshift": -4}]
    if via_m is not None and direct:
        what = "RIS" if result.ris_position_m else "Relay"
        above = _label(f"<b>{what}</b>, {via_m[2]:,.0f} m up", via_m + unit * [0, 0, 2.5])
        found.append(above | {"name": "moving"})
        (start_m, end_m), text, _ = direct
        leader = _leader(12, 18, GRAY) | {"arrowhead": 0, "xanchor": "left", "yanchor": "top"}
        found.append(_label(text, start_m + 0.17 * (end_m - start_m)) | leader)
    found += _uav_labels(result, stage, seen)
    centered = {"name": "compass", "yanchor": "middle", "borderpad": 0}
    found += [_label(text, place_m) | centered for text, place_m in compass_words(stage)]
    blocked = [hop for hop, color in own if color == BLOCKED]
    cross = {
        "font": {"color": BLOCKED, "size": 18},
        "yanchor": "middle",
        "name": "moving",
        "bgcolor": "rgba(0,0,0,0)",
    }
    return found + [_label("✖", _obstacle_m(result, h)) | cross for h in blocked[:_MOST_CROSSES]]


def _uav_labels(result: Result, stage: Stage, seen: Floats) -> list[Figure]:
    """Return the UAVs' labels, each on a leader to a dot, which shows even behind a tower."""
    uavs_m = result.solution.fleet.position_m[0]
    if len(uavs_m) > _MOST_NUMBERED:
        top_m = uavs_m[uavs_m[:, 2].argmax()] + stage.glyph_m * [0, 0, 1]
        return [_label(f"{len(uavs_m)} UAVs", top_m)]
    names = [f"UAV {uav.label}" if uav.label == "1" else uav.label[:16] for uav in result.uavs]
    dots_px = tuple(map(tuple, (seen * _HALF_PICTURE_PX * [1, -1]).round().tolist()))
    shifts_px = spread_labels(dots_px, tuple(map(len, names)))
    rows = zip(
        plain(names), uavs_m, shifts_px, uav_colors(result), hover_texts(result), strict=True
    )
    first, *others = (
        _label(name, place_m) | _leader(*shift, color) | {"bordercolor": color, "hovertext": text}
        for name, place_m, shift, color, text in rows
    )
    return [first, *(one | {"name": "minor"} for one in others)]


@lru_cache(maxsize=256)
def spread_labels(
    dots_px: tuple[tuple[float, ...], ...], letters: tuple[int, ...]
) -> list[tuple[int, int]]:
    """Return, for each dot, the first shift in pixels at which its label covers the least."""
    middles, halves = np.array(dots_px), np.full((len(dots_px), 2), 6.0)
    shifts = []
    for dot, count in zip(dots_px, letters, strict=True):
        half, tries = np.array([count * _LETTER_PX + 10, _LINE_PX]) / 2, np.add(dot, _SHIFTS_PX)
        overlaps = np.maximum(half + halves - np.abs(tries[:, None] - middles), 0)
        best = int(overlaps.prod(axis=2).sum(axis=1).argmin())
        shifts.append(_SHIFTS_PX[best])
        middles, halves = np.vstack([middles, tries[best]]), np.vstack([halves, half])
    return shifts


def _label(text: str, place_m: ArrayLike) -> Figure:
    at = dict(zip("xyz", np.asarray(place_m, dtype=float).round(1).tolist(), strict=True))
    return {"text": text, "showarrow": False, "yanchor": "bottom", **at}


def _leader(right_px: int, down_px: int, color: str) -> Figure:
    line = {"arrowhead": 6, "arrowwidth": 1.2, "arrowsize": 1.1, "arrowcolor": color}
    return {"showarrow": True, "ax": right_px, "ay": down_px, "yanchor": "middle", **line}


def _obstacle_m(result: Result, hop: Hop) -> Floats:
    """Return the point (3,) at which a blocked hop lies deepest under a roof."""
    assert result.solution.site.city
    along_m = np.linspace(hop[0], hop[1], 200)
    roofs_m = result.solution.site.city.roof_m(along_m[:, :2])
    depth_m = np.where(roofs_m > 0, roofs_m - along_m[:, 2], -np.inf)
    return np.asarray(along_m[depth_m.argmax() if roofs_m.any() else 100])
