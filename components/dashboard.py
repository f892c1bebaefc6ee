"""The Dash application."""

import os
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from dash import Dash, State, dcc, html, page_container
from dash.exceptions import InvalidConfig

from ris_core.base.errors import InputError

from . import actions, gate, state
from .server import hosting

PAGES = ("explore", "studies", "learn", "lecture", "slide", "not_found_404")
ADDRESS = "address"
FAST_PATH_VERSIONS = {"dash": "4.5.2", "plotly": "7.2.0"}
"""What the browser tests run assets/fast_path.js on. It leans on private parts of both."""
# Dash would ask for Plotly only once the page stands; the link starts that download at once.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}
<title>{%title%}</title><link rel="icon" href="ICON">{%css%}
<link id="plotly" rel="preload" as="script" fetchpriority="low" href="PLOTLY"></head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""
_PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"


def create_app() -> Dash:
    """Return the dashboard, with every page and callback."""
    try:
        return _app(hosting.url_prefix())
    except InvalidConfig as error:
        raise InputError(
            "Set URL_PREFIX or Dash's own DASH_…_PATHNAME variables, not both, and give each a "
            f"slash at both ends. Dash says: {str(error).strip().splitlines()[0]}"
        ) from None


def uses_fast_path() -> bool:
    """Return whether to serve assets/fast_path.js, which needs the tested Dash and Plotly."""
    tested = all(version(name) == number for name, number in FAST_PATH_VERSIONS.items())
    return tested and os.environ.get("RIS_FAST_PATH") != "0"


def _library_resource(name: str) -> Any:
    return {"namespace": "ris_core", "relative_package_path": f"views/browser/{name}"}


@cache
def _app(prefix: str | None) -> Dash:
    """Build the app only once, because Dash gives the modules' callbacks to one app only."""
    here = Path(__file__).parent
    # A wheel holds the assets inside the package; a clone holds them beside it.
    assets = here / "static" if (here / "static").is_dir() else here.parent / "assets"
    app = Dash(
        __name__,
        title="ris-backhaul",
        update_title="",
        assets_folder=str(assets),
        assets_ignore="" if uses_fast_path() else "fast_path",
        url_base_pathname=prefix,
        meta_tags=[{"name": "viewport", "content": "width=device-width, initial-scale=1"}],
        use_pages=True,
        pages_folder="",
        include_pages_meta=False,
        # State: a link is read once, and from then on the browser only writes it.
        routing_callback_inputs={
            "search": State(ADDRESS, "search"),
            "fragment": State(ADDRESS, "hash"),
        },
        on_error=gate.on_error,
        health_endpoint="health",
        suppress_callback_exceptions=True,
        enable_mcp=False,
        shared_storage=None,
    )
    # Inline, since browsers fetch an icon again each time that the address changes.
    icon = "data:image/svg+xml," + quote((assets / "icon.svg").read_text(encoding="utf-8"))
    index = _INDEX.replace("ICON", icon)
    app.index_string = index.replace("PLOTLY", app.get_relative_path(_PLOTLY))
    # The library has these, since a slide's file needs them too.
    for name in ("figures.js", "wave.js"):
        app.scripts.append_script(_library_resource(name))
    app.css.append_css(_library_resource("wave.css"))
    for page in PAGES:  # a page can register only once there is an app
        import_module(f"{__package__}.pages.{page}")
    constants = state.constants(app.get_relative_path("/"))
    app.layout = html.Div([dcc.Location(ADDRESS), constants, page_container])
    actions.add_route(app)
    hosting.harden(app)
    hosting.compress(app)
    return app
