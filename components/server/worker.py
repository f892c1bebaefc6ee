"""gunicorn's threaded worker, made to share a class evenly. Left alone, one may take most of it."""

import socket
import time
from contextlib import suppress
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

from components.server.line import LINE

_LONG_LINE = 3


class Worker(ThreadWorker):  # type: ignore[misc]
    def accept(self, listener: Any) -> None:
        """All workers race for a new connection, so the one with the shortest line should win."""
        time.sleep(0.001 * LINE.length)
        super().accept(listener)

    def handle_request(self, request: Any, connection: Any) -> Any:
        """A kept connection stays with its worker, so a long line has visitors choose anew."""
        if LINE.length >= _LONG_LINE:
            request.force_close()
        kept = super().handle_request(request, connection)
        if not kept and connection.parser.finish_body(deadline=time.monotonic() + 1):
            # Or the worker's one loop would stand still until the visitor's own close had crossed
            # the network. That wait protects only a reply to a request that is still coming in.
            with suppress(OSError):
                connection.sock.shutdown(socket.SHUT_RD)
        return kept
