"""The `ris-dashboard` command."""

import gc
import os
import socket
import sys
from collections.abc import Sequence
from typing import Any

from threadpoolctl import threadpool_limits

from ris_core.base.errors import InputError
from ris_core.cli.arguments import Parser, whole_number

from .server import jobs, pool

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
    parser.add_argument("--debug", action="store_true", help="Dash's debug mode, for developers")
    try:
        arguments = parser.parse_args(argv)
        _check_address(arguments.host, arguments.port)
        jobs.max_jobs()
        from .dashboard import create_app  # slow, so only once the arguments are good

        app = create_app()
    except InputError as error:
        print(f"ris-dashboard: {error}", file=sys.stderr)
        return 2
    threadpool_limits(1)  # the arrays are small, and BLAS threads would only compete
    gc.freeze()  # or a full collection would walk all that was imported, and stall an answer
    host = f"[{arguments.host}]" if ":" in arguments.host else arguments.host
    address = f"{host}:{arguments.port}"
    print(f"ris-backhaul is at http://{address}{app.config.routes_pathname_prefix}", flush=True)
    os.environ["WEB_CONCURRENCY"] = str(arguments.workers)  # gunicorn cannot read an empty one
    if arguments.debug or not _has_gunicorn():
        app.run(
            arguments.host,
            arguments.port,
            debug=arguments.debug,
            dev_tools_disable_version_check=True,
        )
    else:
        _run_gunicorn(app.server, address)
    return 0


def _check_address(host: str, port: int) -> None:
    if os.environ.get("WERKZEUG_RUN_MAIN"):  # in debug mode, our parent holds the port for us
        return
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise InputError(
            f"Cannot listen on {host}:{port}: {os.strerror(error.errno or 0)}. "
            "Choose another --port or --host."
        ) from None


def _has_gunicorn() -> bool:
    """Return whether gunicorn can be imported. On Windows it cannot, and Flask serves instead."""
    try:
        import gunicorn.app.base  # noqa: F401
    except ImportError:
        return False
    return True


def _run_gunicorn(server: Any, address: str) -> None:
    from gunicorn.app.base import BaseApplication
    from gunicorn.http import message

    # A link may list a sweep's 400 values in its query. gunicorn's only other choice is no limit.
    message.MAX_REQUEST_LINE = _LONGEST_REQUEST_LINE
    options = {
        "limit_request_line": _LONGEST_REQUEST_LINE,
        "bind": address,
        "threads": 32,
        "keepalive": 5,  # from one move to the next
        "graceful_timeout": 5,
        "loglevel": "warning",
        "control_socket_disable": True,
        "worker_exit": lambda _server, _worker: pool.stop(),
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
