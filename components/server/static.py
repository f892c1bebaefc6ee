"""Scripts are compressed once, not for each visitor: Plotly alone takes half a second."""

import threading

import flask
from cachetools import LRUCache
from dash import Dash

PLOTLY = "_dash-component-suites/plotly/package_data/plotly.min.js"


def keep_compressed(app: Dash, prefix: str) -> None:
    """Answer a request for one of Dash's libraries from the last reply to it."""
    server, lock = app.server, threading.Lock()
    kept = LRUCache[str, flask.Response](20 * 2**20, getsizeof=lambda r: len(r.get_data()) + 1000)

    def is_library() -> bool:
        request = flask.request
        wanted = request.method == "GET" and request.accept_encodings["gzip"] > 0
        return wanted and request.path.startswith(f"{prefix}_dash-component-suites/")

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


def warm_up(app: Dash) -> None:
    """Do what each worker would otherwise do while its first visitor waits."""
    client = app.server.test_client()
    for path in ("/", f"/{PLOTLY}"):
        client.get(app.get_relative_path(path), headers={"Accept-Encoding": "gzip"})
