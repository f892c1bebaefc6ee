"""What follows a slider at once: the answer, the scene and the beam; then the details."""

from components.figures.beam import beam_figure
from components.figures.phases import phase_chart
from components.figures.scene import scene_figure
from components.panels import answer
from components.request import Reply, Request
from ris_core.charts.interactive import to_plotly
from ris_core.fleet.site import uses_distance
from ris_core.link import to_query
from ris_core.markup import table
from ris_core.methods import REGISTRY
from ris_core.report import budget_table, structure
from ris_core.scenario import SETTINGS


def instrument(request: Request) -> Reply:
    """One slider step."""
    result = request.result
    movable = uses_distance(result.scenario, result.points)
    # While d_G is dragged, the axes span its whole range so that they can hold still.
    wide = movable and request.get("dragging", str, "") == "distance_m"
    scene, scene_note = scene_figure(result, wide=wide)
    beam = beam_figure(result, wide=wide, polar=request.option("beam-view") == "polar")
    fixed = "Does not apply: the file's own coordinates place the points."
    return Reply(
        figures={"scene": scene, "beam": beam},
        html={
            **answer.fragments(result),
            "scene-note": scene_note,
            "method-help": REGISTRY[result.method].help,
            "distance_m-help": SETTINGS["distance_m"].help if movable else fixed,
        },
        props={name: {"disabled": not movable} for name in ("distance_m", "distance_m-box")},
        query=to_query(result.scenario, result.method),
    )


def details(request: Request) -> Reply:
    """The link budget and the phases."""
    result = request.result
    return Reply(
        figures={"phases": to_plotly(phase_chart(result))},
        html={
            "budget": table(budget_table(result), "Link budget"),
            "phases-note": structure(result),
        },
    )
