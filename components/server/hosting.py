"""What a shared deployment needs from the web server: a URL prefix, limits and safe headers."""

import os
import re
from functools import cache

import flask
from dash import Dash

from ris_core.base.errors import InputError, quote
from ris_core.files.buildings import MAX_BUILDING_BYTES


def url_prefix() -> str:
    """`$URL_PREFIX`, with a slash at both ends."""
    text = os.environ.get("URL_PREFIX", "").strip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", f"/{text}".rstrip("/"), re.ASCII):
        raise InputError(f"URL_PREFIX must be a plain path such as /ris/, not {quote(text)}.")
    return f"/{text}/" if text else "/"


def harden(app: Dash, prefix: str) -> None:
    """Add the limits, the headers and the health check."""
    server = app.server
    # Room for an upload in base 64 beside the page's own files; each is checked on its own too.
    server.config["MAX_CONTENT_LENGTH"] = 5 * MAX_BUILDING_BYTES // 2

    @cache
    def policy() -> str:
        """Made late, since Dash Pages adds a script on the first request."""
        return (
            f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
            # Plotly and Dash set inline styles.
            "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
            "base-uri 'self'; form-action 'none'; frame-ancestors 'self'"
        )

    headers = {
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "SAMEORIGIN",
        "Referrer-Policy": "no-referrer",
        "Cross-Origin-Opener-Policy": "same-origin",
        "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
    }

    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update({**headers, "Content-Security-Policy": policy()})
        return response

    server.after_request(add_headers)
    if prefix != "/":
        server.add_url_rule("/health", "bare_health", lambda: "OK")
        server.add_url_rule("/", "to_prefix", lambda: flask.redirect(prefix))
