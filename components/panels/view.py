"""What follows a slider at once: the answer, the scene and the beam; then the details."""

from contextlib import suppress
from dataclasses import replace

from components.panels import answer, comparison, data
from components.request import Reply, Request, solved
from ris_core.base.errors import InputError
from ris_core.base.scenario import SETTINGS
from ris_core.methods import REGISTRY
from ris_core.physics.sites.site import uses_distance
from ris_core.views.charts.interactive import to_plotly
from ris_core.views.charts.spec import PINNED
from ris_core.views.figures.beam import Overlay, beam_figure, message_figure
from ris_core.views.figures.flat import flatten
from ris_core.views.figures.phases import phase_chart
from ris_core.views.figures.scene import scene_figure
from ris_core.views.markup import table
from ris_core.views.query import to_query
from ris_core.views.report import budget_table, structure


def instrument(request: Request) -> Reply:
    """One slider step."""
    result, pinned = request.result, solved(request.pinned) if request.pinned else None
    movable = uses_distance(result.scenario, result.points)
    # While d_G is dragged, the axes span its whole range so that they can hold still.
    wide = movable and request.get("dragging", str, "") == "distance_m"
    scene, scene_note = scene_figure(result, pinned, wide=wide)
    if request.get("flat", bool, False):
        scene, scene_note = (
            flatten(scene),
            "Without WebGL, a top and a side view stand in for the 3D scene.",
        )
    others = [Overlay("Pinned", pinned, PINNED)] if pinned else []
    if result.steps:
        with suppress(InputError):  # the paper's RIS may sit on a UAV
            paper = solved(replace(request.subject, method="paper"))
            others.append(Overlay("Paper", paper, REGISTRY["paper"].color))
    beam = beam_figure(result, request.option("beam-view"), others, wide=wide)
    fixed = "Does not apply: the file's own coordinates place the points."
    return Reply(
        figures={"scene": scene, "beam": beam},
        html={
            **answer.fragments(result, pinned),
            "comparison": comparison.listing(pinned, result) if pinned else "",
            "points-summary": data.summary(result.points),
            "scene-note": scene_note,
            "method-help": REGISTRY[result.method].help,
            "distance_m-help": SETTINGS["distance_m"].help if movable else fixed,
        },
        props={name: {"disabled": not movable} for name in ("distance_m", "distance_m-box")},
        query=to_query(result.scenario, result.solution.method),
    )


def details(request: Request) -> Reply:
    """The link budget and the phases."""
    result = request.result
    return Reply(
        figures={
            "phases": message_figure("This method has no RIS.")
            if result.phases_rad is None
            else to_plotly(phase_chart(result))
        },
        html={
            "budget": table(budget_table(result), "Link budget"),
            "phases-note": structure(result),
        },
    )
