"""The 3D scene. The browser's repaint dominates a slider step, so traces are few."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike

from ris_core.base.units import Floats, format_db
from ris_core.methods.algorithm.placement import at_height
from ris_core.solver.pattern import gain_at_db
from ris_core.solver.result import Result
from ris_core.views.charts.interactive import Figure, legend, numbers, plain
from ris_core.views.charts.spec import GRAY, PINNED
from ris_core.views.figures.beam import serving_color
from ris_core.views.figures.frame import scene_box

_MOST_USERS = 2000
_MOST_LABELS = 12
_BEAM = "#e3b000"
_CONTOURS_DB = (6, 10, 15)
_CAMERA = {"eye": {"x": -1.3, "y": -2.2, "z": 1.3}, "center": {"x": -0.16, "y": 0.04, "z": -0.2}}


def scene_figure(
    result: Result, pinned: Result | None = None, *, wide: bool = False
) -> tuple[Figure, str]:
    """The scene, and a note on how it is drawn."""
    box = scene_box(result, wide=wide)
    if pinned:
        other = scene_box(pinned, wide=False)
        box = np.column_stack([np.minimum(box, other)[:, 0], np.maximum(box, other)[:, 1]])
    spans = np.ptp(box, axis=1)
    stretch = max(1, round(0.46 * spans[:2].max() / spans[2]))
    sides = spans * [1, 1, stretch]
    titles = ["x, east (m)", "y, north (m)", "Height (m)"]
    scene: Figure = {
        f"{axis}axis": {
            "title": {"text": title},
            "range": numbers(limits),
            "showspikes": False,
            "nticks": 6,
            "tickangle": 0,
        }
        for axis, title, limits in zip("xyz", titles, box, strict=True)
    }
    scene |= {
        "aspectmode": "manual",
        "aspectratio": dict(zip("xyz", numbers(1.75 * sides / sides.max()), strict=True)),
        "camera": _CAMERA,
    }
    notes = [f"Heights are exaggerated ×{stretch}." if stretch > 1 else "True scale."]
    traces = scene_traces(result) + ([_ghost(pinned)] if pinned else [])
    if result.phases_rad is not None:
        height = float(np.mean([uav.position_m[2] for uav in result.uavs]))
        traces += _footprint(result, box, height)
        notes.append(
            f"The beam's footprint is at {height:.0f} m, the UAVs' mean height: hatched within "
            "3 dB of its peak, with contours at 6, 10 and 15 dB."
        )
    if (users := len(result.solution.site.users_m)) > _MOST_USERS:
        notes.append(f"One user in {-(-users // _MOST_USERS)} is drawn.")
    margin = dict.fromkeys("lrtb", 0)
    key = legend() | {"y": 1, "yanchor": "top", "itemsizing": "constant"}
    layout = {"scene": scene, "margin": margin, "legend": key, "uirevision": "scene"}
    return {"data": traces, "layout": layout}, " ".join(notes)


def scene_traces(result: Result) -> list[Figure]:
    """Everything but the footprint."""
    uavs = np.array([uav.position_m for uav in result.uavs])
    source, color = np.zeros(3), result.solution.method.color
    traces = _ground(result, uavs)
    ends, labels = [source], ["Source"]
    platform = result.ris_position_m or result.relay_position_m
    if platform is None:
        traces.append(_lines("Direct links", [[source, uav] for uav in uavs], color, 3))
    else:
        ris = np.array(platform)
        ends, labels = [source, ris], ["Source", "RIS" if result.ris_position_m else "Relay"]
        target = uavs.mean(axis=0)
        blocked = _lines("Blocked path", [[source, target / 2, target]], GRAY, 3, dash="dash")
        blocked |= {
            "mode": "lines+text",
            "text": ["", "✕", "", ""],
            "textposition": "middle center",
        }
        traces += [blocked, _lines("", [[source, ris]], color, 7), *_rays(result, ris, uavs)]
    places = [f"{name} at {_place(end)}" for name, end in zip(labels, ends, strict=True)]
    traces.append(_dots("", ends, places, labels, size=5.5, symbol="square"))
    hover = [
        f"UAV {uav.label} at {_place(uav.position_m)}\n{uav.demand_mbps:.4g} Mbit/s"
        + ("" if uav.users is None else f" for {uav.users} users")
        + ("" if uav.gain_db is None else f"\ngain {format_db(uav.gain_db)} dB")
        + f"\npower {format_db(uav.power_dbm)} dBm"
        for uav in result.uavs
    ]
    names = [uav.label[:16] for uav in result.uavs] if len(uavs) <= _MOST_LABELS else None
    return [*traces, _dots("UAVs", uavs, hover, names, size=3.5)]


def _ghost(pinned: Result) -> Figure:
    source, via = (0, 0, 0), pinned.ris_position_m or pinned.relay_position_m or (0, 0, 0)
    paths = [[source, via], *([via, uav.position_m] for uav in pinned.uavs)]
    return _lines("Pinned", paths, PINNED, 2)


def _ground(result: Result, uavs: Floats) -> list[Figure]:
    site = result.solution.site
    masts = [[uav, uav * [1, 1, 0]] for uav in uavs]
    if not len(site.users_m):
        return [_lines("", masts, GRAY, 1.5)]
    angle = np.linspace(0, 2 * np.pi, 25 if len(uavs) < 100 else 13)
    x, y, major, minor, turn = site.ellipses.T[..., None]
    outline = (x + 1j * y) + np.exp(1j * turn) * (
        major * np.cos(angle) + 1j * minor * np.sin(angle)
    )
    rings = np.stack([outline.real, outline.imag, np.full(outline.shape, 0.5)], axis=-1)
    users = site.users_m[:: -(-len(site.users_m) // _MOST_USERS)]
    crowd = _dots(
        "Users", np.pad(users, ((0, 0), (0, 1)), constant_values=0.5), size=1.4, color=GRAY
    )
    crowd["hovertemplate"] = "User at (%{x:.0f}, %{y:.0f}) m<extra></extra>"
    return [crowd, _lines("Cells", [*rings, *masts], GRAY, 2)]


def _rays(result: Result, ris: Floats, uavs: Floats) -> list[Figure]:
    parts = result.subarrays or ()
    if not parts:
        return [_lines("Rays", [[ris, uav] for uav in uavs], serving_color(result, None), 2.5)]
    colors = [serving_color(result, index) for index in range(len(parts))]
    names = ["Rays"] if result.full_array else [f"Sub-array {i + 1}" for i in range(len(parts))]
    rays = [
        _lines(name, [[ris, uavs[m]] for m in part.uavs], color, 2.5)
        for name, part, color in zip(names, parts, colors, strict=True)
    ]
    hover = [f"Align point at {_place(p.align_point_m)}\n{p.elements} elements" for p in parts]
    points = [part.align_point_m for part in parts]
    return [*rays, _dots("Align point", points, hover, size=8, symbol="diamond-open", color=colors)]


def _footprint(result: Result, box: Floats, height_m: float) -> list[Figure]:
    """Hatching and contours: a translucent surface takes six times as long to repaint."""
    x, y = np.linspace(box[0, 0], box[0, 1], 80), np.linspace(box[1, 0], box[1, 1], 45)
    grid = np.stack([*np.meshgrid(x, y), np.full((len(y), len(x)), height_m)], axis=-1)
    gain = gain_at_db(result, grid)
    below_peak = gain.max() - gain
    row, edge = np.nonzero(np.diff(below_peak[::2] <= 3, prepend=False, append=False))
    hatching = grid[2 * row, edge - np.arange(len(edge)) % 2].reshape(-1, 2, 3)
    contours = contour_generator(x, y, below_peak)

    def outline(level_db: float) -> list[Floats]:
        return [at_height(np.asarray(line), height_m) for line in contours.lines(level_db)]

    faint = [*hatching, *(line for level in _CONTOURS_DB for line in outline(level))]
    return [
        _lines("", faint, "#f0d580", 2) | {"meta": {"dark": "#5e4f1a"}},
        _lines("Beam", outline(3), _BEAM, 4),
    ]


def _place(point: ArrayLike) -> str:
    return f"({', '.join(format_db(value, 0) for value in np.asarray(point).tolist())}) m"


def _trace(name: str, points: ArrayLike) -> Figure:
    x, y, z = numbers(np.asarray(points, dtype=float).T, 1)
    return {"type": "scatter3d", "name": name, "showlegend": bool(name), "x": x, "y": y, "z": z}


def _lines(name: str, paths: Sequence[Any], color: str, width: float, **style: Any) -> Figure:
    gap = np.full((1, 3), np.nan)
    points = np.concatenate([piece for path in paths for piece in (path, gap)] or [gap])
    line = {"color": color, "width": width, **style}
    return _trace(name, points) | {"mode": "lines", "line": line, "hoverinfo": "skip"}


def _dots(
    name: str,
    points: ArrayLike,
    hover: Sequence[str] = (),
    labels: Sequence[str] | None = None,
    **marker: Any,
) -> Figure:
    return _trace(name, points) | {
        "mode": "markers+text" if labels else "markers",
        "marker": marker,
        # WebGL text shows entities as they stand, so markup is disarmed another way.
        "text": [label.replace("<", "‹").replace(">", "›") for label in labels or ()],
        "hovertext": plain(hover),
        "hoverinfo": "text",
    }
