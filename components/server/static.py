"""The page's scripts: only those that it needs."""

import hashlib
import re
from functools import cache

import flask
from dash import Dash

from components.server import libraries

FOLDER = "_dash-component-suites/"
OURS = {"plotly": libraries.plotly, "polyfill": libraries.polyfill}
_POLYFILL, _TABLE = (
    re.compile(f'<script src="[^"]*/{name}[^"]*"></script>')
    for name in ("polyfill@", "dash_table/")
)


@cache
def path(name: str) -> str:
    """It holds a digest of the script, so that a browser may keep that."""
    return f"/{FOLDER}{name}-{hashlib.sha256(OURS[name]().encode()).hexdigest()[:12]}.js"


def needed(app: Dash, scripts: str) -> str:
    """Dash's script tags, with ours. assets/plots.js has `dcc.Graph` wait for this Plotly."""
    plotly, polyfill = (app.get_relative_path(path(name)) for name in OURS)
    ours = f'<script async id="plotly" src="{plotly}"></script><script src="{polyfill}"></script>'
    return _TABLE.sub("", _POLYFILL.sub(ours, scripts))


def serve_libraries(app: Dash, prefix: str) -> None:
    def send(name: str, digest: str) -> flask.Response:
        headers = {"Cache-Control": "public, max-age=31536000, immutable"}
        return flask.Response(OURS[name](), mimetype="text/javascript", headers=headers)

    rule = f"{prefix}{FOLDER}<any({', '.join(OURS)}):name>-<digest>.js"
    app.server.add_url_rule(rule, "libraries", send)
