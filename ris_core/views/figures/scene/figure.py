"""The scene as a figure."""

from functools import lru_cache
from itertools import product

import numpy as np

from ris_core.base.units import Floats, length
from ris_core.solver.result import Position, Result
from ris_core.views.charts.interactive import Figure
from ris_core.views.figures.frame import ground_box, round_out, source_move_m, stretch_to, turns_m
from ris_core.views.figures.scene import glyphs, rays, town
from ris_core.views.figures.scene.compass import grid_step_m, outline_m
from ris_core.views.figures.scene.labels import scene_labels
from ris_core.views.figures.scene.lobe import add_lobe
from ris_core.views.figures.scene.stage import VIEWS, Stage

_PAGE_ASPECT, _OTHER_ASPECT = 2.0, 1.5
"""Width over height: of the page's box, which the browser adjusts from, and of any other."""
_LOWEST_TOP_M, _STRIDE_M = 200, 50
MOVES_NOTE = "Green: a UAV's move, from the dot. "


def scene_figure(
    result: Result,
    pinned: Result | None = None,
    *,
    wide: bool = False,
    held_m: Floats | None = None,
) -> tuple[Figure, str]:
    """Return the scene, and a note on how it is drawn. `wide` leaves room for every d_G.

    It leaves room for the reflected paths. Those jump about in a drag, which therefore passes the
    last scene's `meta.held` as `held_m`, to keep its ground and its camera.
    """
    held_m = turns_m(result) if held_m is None else held_m
    stage = Stage.around(result, *filter(None, [pinned]), wide=wide, held_m=held_m)
    site, via_m = result.solution.site, rays.platform_m(result)
    ground, left_out = town.town_trace(site.city, stage)
    traces = [ground, glyphs.fleet_trace(result, stage)]
    if via_m is not None:
        flying = glyphs.platform_mesh(result, via_m, stage)
        if result.phases_rad is not None:
            add_lobe(flying, result, stage)
        traces.append(flying.trace("Platform and beam"))
    direct = None if via_m is None else rays.direct_path(result)
    lines = rays.ray_traces(result, pinned, direct, stage)
    in_view_m = *map(tuple, held_m.tolist()), *_points_in_view_m(result, pinned, wide)
    first, cameras = _cameras(stage, in_view_m, site.city is not None)
    seen = stage.seen(site.fleet.position_m[0], cameras["oblique"], _PAGE_ASPECT)
    labels = scene_labels(result, rays.hops(result), direct, stage, seen)
    scene = stage.layout | {
        "camera": first,
        "annotations": labels,
        "dragmode": "turntable",
    }
    place = None if via_m is None else via_m.tolist()
    layout: Figure = {
        "scene": scene,
        "margin": dict.fromkeys("lrtb", 0),
        "showlegend": False,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "uirevision": "scene",
        "meta": {
            "cameras": cameras,
            "aspect": _PAGE_ASPECT,
            "place": place,
            "sourceMove": source_move_m(result),
            "held": held_m.tolist(),
            "hasMoves": bool(rays.moves(result)),
        },
    }
    return {"data": traces + lines, "layout": layout}, _note(result, stage, left_out)


@lru_cache(maxsize=512)
def _cameras(
    stage: Stage, link: tuple[Position, ...], in_city: bool
) -> tuple[Figure, dict[str, Figure]]:
    """Return the first camera, and the page's by view.

    In a city they look down more, into the streets.
    """
    views = [("oblique", _OTHER_ASPECT), *((view, _PAGE_ASPECT) for view in VIEWS)]
    first, *others = stage.cameras(views, np.array(link), 31 if in_city else 19, outline_m(stage))
    return first, dict(zip(VIEWS, others, strict=True))


def _points_in_view_m(result: Result, pinned: Result | None, wide: bool) -> tuple[Position, ...]:
    """Return the points that the first camera must show.

    They rise in steps of 100 m as the platform climbs, so that the camera seldom moves.
    """
    (west, south), (east, north) = ground_box(result, wide=wide)
    fleet, via_m = result.solution.fleet, rays.platform_m(result)
    homes_m = fleet.at_home.position_m[0]
    if not wide:  # the region's corners are mostly empty
        (west, south), (east, north) = homes_m[:, :2].min(axis=0), homes_m[:, :2].max(axis=0)
    spans = (west, east), (south, north), (0, homes_m[:, 2].max())
    places = zip(spans, fleet.position_m[0].T, strict=True)
    xs, ys, heights = (stretch_to(*span, at, _STRIDE_M) for span, at in places)
    region = product(xs, ys, heights)
    platforms_m = [rays.platform_m(one) for one in (result, pinned) if one]
    top_m = max([_LOWEST_TOP_M, fleet.source_m[2], *(m[2] for m in platforms_m if m is not None)])
    x, y = fleet.center_m[0]
    under = [(0.0, 0.0)]
    # Near the source the RIS drifts a little with H, and the camera should not follow.
    if via_m is not None and length(via_m[:2]) > 0.2 * np.hypot(x, y):
        under.append((via_m[0], via_m[1]))
    above = [(a, b, height_m) for a, b in under for height_m in (0, round_out(0, top_m, 100)[1])]
    return (*above, *region, (x, y, 0))


def _note(result: Result, stage: Stage, left_out: int) -> str:
    stretched = f"; heights ×{stage.stretch:g}" if stage.stretch > 1 else ""
    notes = [f"Grid {grid_step_m(stage):,.0f} m{stretched}; all but buildings enlarged."]
    if result.phases_rad is not None:
        notes.append("The beam is cut upright.")
    if rays.detours(result):
        notes.insert(0, "Magenta: a blocked hop's strongest path.")
    if len(result.subarrays or ()) > 1:
        notes.append("A clear hop has its sub-array's color.")
    if (city := result.solution.site.city) and city.guessed:
        notes.append("Pink buildings have guessed heights.")
    if left_out:
        notes.append(f"The lowest {left_out:,} buildings count, but are not drawn.")
    if (stride := glyphs.user_stride(result)) > 1:
        notes.append(f"One user in {stride} is drawn.")
    return (MOVES_NOTE if rays.moves(result) else "") + " ".join(notes)
