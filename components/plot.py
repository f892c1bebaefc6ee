"""A graph whose figure passes through the browser on its way in.

Only the browser knows the theme, the camera and the axes that a drag holds (assets/plots.js).
"""

from collections.abc import Collection
from typing import Any

import orjson
from dash import ClientsideFunction, Input, Output, State, clientside_callback, dcc, html

from ris_core.views.charts.interactive import CONFIG, Figure, to_plotly
from ris_core.views.charts.spec import Chart

from . import appearance, state

_TRANSPARENT = dict.fromkeys(["paper_bgcolor", "plot_bgcolor"], "rgba(0,0,0,0)")
_BLANK = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}, **_TRANSPARENT}}
_CONFIG: Any = {
    **CONFIG,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}


class Plot:
    """Give `packed(figure)` to its `output`. The `dcc.Graph` has the id `name`."""

    def __init__(self, name: str) -> None:
        self.name, self._store = name, f"{name}-figure"
        self.output = Output(self._store, "data")
        clientside_callback(
            ClientsideFunction("plots", "draw"),
            Output(name, "figure"),
            Input(self._store, "data"),
            Input(appearance.LOOK, "data"),
            Input(state.DRAGGING, "data"),
            State(state.CONSTANTS, "data"),
        )

    def layout(self, figure: Figure | Chart | None = None) -> html.Div:
        graph = dcc.Graph(self.name, figure=_BLANK, config=_CONFIG, style={"height": "100%"})
        store = dcc.Store(self._store, data=packed(figure) if figure else None)
        return html.Div([graph, store], f"{self.name}-frame", className="plot")


def packed(figure: Figure | Chart, known: Collection[object] = ()) -> str:
    """Return a figure as JSON text, which Dash need not walk number by number at either end.

    A mesh, or its faces, is left out if its key is among those `known` to the browser.
    """
    figure = to_plotly(figure) if isinstance(figure, Chart) else figure
    data = [_without_known_mesh(trace, known) for trace in figure["data"]]
    return orjson.dumps(figure | {"data": data}, option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _without_known_mesh(trace: Figure, known: Collection[object]) -> Figure:
    meta = trace.get("meta", {})
    if "key" not in meta:
        return trace
    if meta["key"] in known:
        return {"meta": {"key": meta["key"]}}
    left_out = ("i", "j", "k") if meta["faces"] in known else ()
    return {name: value for name, value in trace.items() if name not in left_out}
