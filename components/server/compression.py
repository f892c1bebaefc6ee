"""Compression that costs little: once for a script, and with ISA-L for a callback's reply."""

import threading

import flask
from cachetools import LRUCache
from dash import Dash
from isal import igzip

from components.server.static import FOLDER, OURS, path


def compress_cheaply(app: Dash, prefix: str) -> None:
    """Flask-Compress, which Dash adds, takes whatever these leave."""
    app.server.config["COMPRESS_LEVEL"] = 3
    app.server.after_request(_compress_reply)
    _keep_compressed(app, prefix)


def _compress_reply(response: flask.Response) -> flask.Response:
    """Flask-Compress would take zlib, and several times as long."""
    request = flask.request
    if request.method == "POST" and response.is_json and request.accept_encodings["gzip"] > 0:
        response.set_data(igzip.compress(response.get_data(), compresslevel=1))
        response.content_encoding = "gzip"
    return response


def _keep_compressed(app: Dash, prefix: str) -> None:
    """Answer a request for one of Dash's libraries from the last reply to it."""
    server, lock = app.server, threading.Lock()
    kept = LRUCache[str, flask.Response](20 * 2**20, getsizeof=lambda r: len(r.get_data()) + 1000)

    def is_library() -> bool:
        request = flask.request
        wanted = request.method == "GET" and request.accept_encodings["gzip"] > 0
        return wanted and request.path.startswith(prefix + FOLDER)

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
    for address in ("/", *map(path, OURS)):
        client.get(app.get_relative_path(address), headers={"Accept-Encoding": "gzip"})
