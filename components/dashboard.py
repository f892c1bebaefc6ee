"""The Dash application."""

from pathlib import Path
from typing import Any

from dash import Dash, Input, Output, State, dcc, html

from components import hosting, wiring
from components.pages import shell

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head><base href="PREFIX">{%metas%}
<title>{%title%}</title><link rel="icon" href="assets/icon.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app() -> Dash:
    """The dashboard, with every page and callback."""
    here = Path(__file__).parent
    # A wheel holds the assets inside the package; a clone holds them beside it.
    assets = here / "static" if (here / "static").is_dir() else here.parent / "assets"
    prefix = hosting.url_prefix()
    app = Dash(
        __name__,
        title="ris-backhaul",
        update_title="",
        assets_folder=str(assets),
        index_string=_INDEX.replace("PREFIX", prefix),
        url_base_pathname=prefix,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
        compress=True,
        health_endpoint="health",
        suppress_callback_exceptions=True,
        prevent_initial_callbacks=True,
        enable_mcp=False,
    )
    app.layout = html.Div([dcc.Location(id="address"), html.Div(id="page")])

    def open_page(path: object, query: object, fragment: object) -> Any:
        return shell.page(str(path).removeprefix(prefix), str(query or fragment or ""))

    # The query is State: it is read once, and from then on the browser only writes it.
    sources = Input("address", "pathname"), State("address", "search"), State("address", "hash")
    app.callback(Output("page", "children"), *sources, prevent_initial_call=False)(open_page)
    wiring.wire(app, shell.SLIDERS)
    hosting.harden(app, prefix)
    return app
