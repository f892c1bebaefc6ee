"""The Dash application."""

from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any
from urllib.parse import quote

from dash import Dash, State, dcc, html, page_container

from components import gate, state
from components.server import compression, hosting, static

PAGES = ("explore", "studies", "learn", "not_found_404")
ADDRESS = "address"
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}
<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


class _Dashboard(Dash):
    def interpolate_index(self, *args: Any, **parts: Any) -> str:
        scripts = static.needed(self, parts["scripts"])
        usual: Any = super().interpolate_index  # it has no annotations
        return str(usual(*args, **parts | {"scripts": scripts}))


def create_app() -> Dash:
    """The dashboard, with every page and callback."""
    return _app(hosting.url_prefix())


@cache
def _app(prefix: str) -> Dash:
    """Cached, because Dash gives the modules' callbacks to one app only."""
    here = Path(__file__).parent
    # A wheel holds the assets inside the package; a clone holds them beside it.
    assets = here / "static" if (here / "static").is_dir() else here.parent / "assets"
    # Inline, since browsers fetch an icon again each time that the address changes.
    icon = "data:image/svg+xml," + quote((assets / "icon.svg").read_text(encoding="utf-8"))
    app = _Dashboard(
        __name__,
        title="ris-backhaul",
        update_title="",
        assets_folder=str(assets),
        index_string=_INDEX.replace("ICON", icon),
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
        compress=True,
        health_endpoint="health",
        suppress_callback_exceptions=True,
        enable_mcp=False,
        shared_storage=None,
    )
    for page in PAGES:  # a page can register only once there is an app
        import_module(f"components.pages.{page}")
    app.layout = html.Div([dcc.Location(ADDRESS), state.constants(), page_container])
    hosting.harden(app, prefix)
    static.serve_libraries(app, prefix)
    compression.compress_cheaply(app, prefix)
    return app
