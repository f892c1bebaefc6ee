"""The `ris-dashboard` command."""

import gc
import os
import socket
import sys
from collections.abc import Sequence
from typing import Any

from threadpoolctl import threadpool_limits

from components.dashboard import create_app
from components.panels import cdf
from components.server.background import EXTRAS, stop_helpers
from components.server.compression import compress_ahead
from components.server.jobs import most_jobs
from ris_core import solve
from ris_core.base.errors import InputError
from ris_core.cli.arguments import Parser, whole_number
from ris_core.views.figures.scene.figure import scene_figure

_LONGEST_REQUEST_LINE = 32_768


def main(argv: Sequence[str] | None = None) -> int:
    """Serve until interrupted. Exit 2 for bad arguments."""
    parser = Parser(prog="ris-dashboard", description="Serve the ris-backhaul dashboard.")
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1")
    parser.add_argument(
        "--port",
        type=whole_number(1, 65535),
        default=os.environ.get("PORT") or "8050",
        help="default: $PORT, or 8050",
    )
    parser.add_argument(
        "--workers",
        type=whole_number(1, 64),
        metavar="K",
        default=os.environ.get("WEB_CONCURRENCY") or "2",
        help="server processes; default: $WEB_CONCURRENCY, or 2",
    )
    try:
        arguments = parser.parse_args(argv)
        _check_address(arguments.host, arguments.port)
        most_jobs()
        app = create_app()
    except InputError as error:
        print(f"ris-dashboard: {error}", file=sys.stderr)
        return 2
    threadpool_limits(1)  # the arrays are small, and BLAS threads would only compete
    compress_ahead(app)
    scene_figure(solve())  # the first takes several times as long
    gc.freeze()  # or a full collection would walk all that was imported, and stall an answer
    host = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
    address = f"{host}:{arguments.port}"
    print(f"ris-backhaul is at http://{address}{app.get_relative_path('/')}", flush=True)
    _run_gunicorn(app.server, address, arguments.workers)
    return 0


def _check_address(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}:{port}: {os.strerror(error.errno or 0)}. "
            "Choose another --port or --host."
        ) from None


def _run_gunicorn(server: Any, address: str, workers: int) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.http import message

    # A link may list a sweep's 400 values in its query. gunicorn's only other choice is no limit.
    message.MAX_REQUEST_LINE = _LONGEST_REQUEST_LINE
    options = {
        "limit_request_line": _LONGEST_REQUEST_LINE,
        "bind": address,
        "workers": workers,
        "worker_class": "components.server.worker.Worker",
        "threads": 8,
        "keepalive": 5,  # from one move to the next
        "graceful_timeout": 5,
        "loglevel": "warning",
        "control_socket_disable": True,
        "post_worker_init": lambda _worker: EXTRAS.start(cdf.warm_up),
        "worker_exit": lambda _server, _worker: stop_helpers(),
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return server

    Application().run()


if __name__ == "__main__":
    raise SystemExit(main())
