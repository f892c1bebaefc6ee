"""Signs of life from a search whose length is not known beforehand."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

QUIET_S = 1.0
"""A search that ends sooner says nothing."""


@contextmanager
def heartbeat(task: str) -> Iterator[Callable[[], None]]:
    """Report on standard error until the block ends. Call what it yields after each solve.

    A thread does the reporting, because one solve of a large fleet can take many seconds.
    """
    began, over, live = time.monotonic(), threading.Event(), sys.stderr.isatty()
    solves = 0

    def count() -> None:
        nonlocal solves
        solves += 1

    def report() -> None:
        pause_s, line = QUIET_S, ""
        while not over.wait(pause_s):
            line = f"{task}: {solves:,} designs tried in {time.monotonic() - began:.0f} s"
            print(line, end="\r" if live else "\n", file=sys.stderr, flush=True)
            pause_s = 0.2 if live else 3
        if live and line:
            print(" " * len(line), end="\r", file=sys.stderr, flush=True)

    reporter = threading.Thread(target=report, daemon=True)
    reporter.start()
    try:
        yield count
    finally:
        over.set()
        reporter.join()
