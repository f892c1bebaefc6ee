"""The page's scripts: only those that it needs, and compressed once, not for each visitor."""

import hashlib
import re
import threading
from functools import cache

import flask
from cachetools import LRUCache
from dash import Dash

from components.server import libraries

_FOLDER = "_dash-component-suites/"
_OURS = {"plotly": libraries.plotly, "polyfill": libraries.polyfill}
_POLYFILL, _TABLE = (
    re.compile(f'<script src="[^"]*/{name}[^"]*"></script>')
    for name in ("polyfill@", "dash_table/")
)


@cache
def path(name: str) -> str:
    """It holds a digest of the script, so that a browser may keep that."""
    return f"/{_FOLDER}{name}-{hashlib.sha256(_OURS[name]().encode()).hexdigest()[:12]}.js"


def needed(app: Dash, scripts: str) -> str:
    """Dash's script tags, with ours. assets/plots.js has `dcc.Graph` wait for this Plotly."""
    plotly, polyfill = (app.get_relative_path(path(name)) for name in _OURS)
    ours = f'<script async id="plotly" src="{plotly}"></script><script src="{polyfill}"></script>'
    return _TABLE.sub("", _POLYFILL.sub(ours, scripts))


def serve_libraries(app: Dash, prefix: str) -> None:
    def send(name: str, digest: str) -> flask.Response:
        headers = {"Cache-Control": "public, max-age=31536000, immutable"}
        return flask.Response(_OURS[name](), mimetype="text/javascript", headers=headers)

    rule = f"{prefix}{_FOLDER}<any({', '.join(_OURS)}):name>-<digest>.js"
    app.server.add_url_rule(rule, "libraries", send)


def keep_compressed(app: Dash, prefix: str) -> None:
    """Answer a request for one of Dash's libraries from the last reply to it."""
    server, lock = app.server, threading.Lock()
    kept = LRUCache[str, flask.Response](20 * 2**20, getsizeof=lambda r: len(r.get_data()) + 1000)

    def is_library() -> bool:
        request = flask.request
        wanted = request.method == "GET" and request.accept_encodings["gzip"] > 0
        return wanted and request.path.startswith(prefix + _FOLDER)

    def copy(response: flask.Response) -> flask.Response:
        return flask.Response(response.get_data(), headers=list(response.headers))

    def recall() -> flask.Response | None:
        with lock:
            found = kept.get(flask.request.path) if is_library() else None
        return found and copy(found).make_conditional(flask.request)  # type: ignore[return-value]

    def remember(response: flask.Response) -> flask.Response:
        if is_library() and response.status_code == 200 and response.content_encoding == "gzip":
            with lock:
                kept[flask.request.path] = copy(response)
        return response

    server.before_request(recall)
    server.after_request_funcs[None].insert(0, remember)  # so that it runs after compression


def compress_ahead(app: Dash) -> None:
    """Or each worker would do it while its first visitor waits."""
    client = app.server.test_client()
    for address in ("/", *map(path, _OURS)):
        client.get(app.get_relative_path(address), headers={"Accept-Encoding": "gzip"})
