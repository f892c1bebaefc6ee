"""What a shared deployment needs from the web server: a prefix, limits, headers, compression."""

import os
import re
import threading
from functools import cache

import flask
from cachetools import LRUCache
from dash import Dash
from flask_compress import Compress

from ris_core.base.errors import InputError, quote
from ris_core.files.buildings.text_formats import MAX_BUILDING_BYTES


def url_prefix() -> str | None:
    """Return `$URL_PREFIX` with a slash at both ends, or None to use Dash's own variables."""
    text = os.environ.get("URL_PREFIX", "").strip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", f"/{text}".rstrip("/"), re.ASCII):
        raise InputError(f"URL_PREFIX must be a plain path such as /ris/, not {quote(text)}.")
    return f"/{text}/" if text else None


def harden(app: Dash) -> None:
    """Add the limits, the headers and the health check."""
    server, prefix = app.server, app.config.routes_pathname_prefix
    # Room for an upload in base 64 beside the page's own files; each is checked on its own too.
    server.config["MAX_CONTENT_LENGTH"] = 5 * MAX_BUILDING_BYTES // 2

    @cache
    def policy() -> str:
        """Return the content security policy; late, as Dash Pages adds a script on first use."""
        return (
            f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
            # Plotly and Dash set inline styles.
            "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
            "base-uri 'self'; form-action 'none'"
        )

    headers = {
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "no-referrer",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
    }

    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update({**headers, "Content-Security-Policy": policy()})
        if not _may_be_framed(prefix):
            response.headers["X-Frame-Options"] = "SAMEORIGIN"
            response.headers["Content-Security-Policy"] += "; frame-ancestors 'self'"
        return response

    def refuse_malformed() -> None:
        """Refuse a callback request of the wrong shape, since Dash does not check it."""
        if flask.request.path.endswith("/_dash-update-component"):
            body = flask.request.get_json()
            has_inputs = isinstance(body, dict) and isinstance(body.get("inputs"), list)
            if not has_inputs or str(body.get("output")) not in app.callback_map:
                flask.abort(400, "This is not a request of this page; reload the page.")

    server.after_request(add_headers)
    server.before_request(refuse_malformed)
    server.register_error_handler(RecursionError, lambda _: ("The JSON is nested too deeply.", 400))
    if prefix != "/":
        server.add_url_rule("/health", "bare_health", lambda: "OK")
        server.add_url_rule("/", "to_prefix", lambda: flask.redirect(prefix))


def _may_be_framed(prefix: str) -> bool:
    """Return whether another site may frame this page, which only a slide allows.

    The browser picks the page by its address as written, so "%73lide" is not a slide.
    """
    written = flask.request.environ.get("RAW_URI", "").partition("?")[0]
    return flask.request.path == f"{prefix}slide" and "%" not in written


def compress(app: Dash) -> None:
    """Gzip every reply, and each library's script only once."""
    app.server.config.update(
        COMPRESS_ALGORITHM="gzip",
        COMPRESS_LEVEL=3,
        COMPRESS_CACHE_BACKEND=_ScriptCache,
        COMPRESS_CACHE_KEY=lambda request: request.path,
    )
    Compress(app.server)


class _ScriptCache:
    """A cache for Flask-Compress that keeps only the libraries' scripts, which never change."""

    def __init__(self) -> None:
        self._kept, self._lock = LRUCache[str, bytes](20 * 2**20, len), threading.Lock()

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._kept.get(key)

    def set(self, key: str, compressed: bytes) -> None:
        if "/_dash-component-suites/" in key and key.endswith(".js"):
            with self._lock:
                self._kept[key] = compressed
