"""gunicorn's threaded worker, made to share a class evenly. Left alone, one may take most of it."""

import time
from typing import Any

from gunicorn.workers.gthread import ThreadWorker

from components.server.line import LINE


class Worker(ThreadWorker):  # type: ignore[misc]
    def accept(self, listener: Any) -> None:
        """All workers race for a new connection, so the one with the shortest line should win."""
        time.sleep(0.001 * LINE.length)
        super().accept(listener)

    def handle_request(self, request: Any, connection: Any) -> Any:
        """A kept connection stays with its worker, so a crowded one has visitors choose anew."""
        if LINE.crowded:
            request.force_close()
        return super().handle_request(request, connection)
