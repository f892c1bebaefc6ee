"""A worker gives its quick answers one at a time, in the order that they came.

Threads that compute together take turns at Python's lock thousands of times an answer, which costs
nearly as much as the answers do.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SLOW_S, _LONG_WAIT_S, _MEMORY_S = 0.1, 0.06, 0.3


class Line:
    def __init__(self) -> None:
        self._guard = threading.Lock()
        self._last: tuple[threading.Event, threading.Event] | None = None
        self._crowded_until, self._own = 0.0, threading.local()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Waits for the one ahead, but not long: a slow answer must not hold up the rest."""
        came, started, done = time.monotonic(), threading.Event(), threading.Event()
        with self._guard:
            ahead, self._last = self._last, (started, done)
        if ahead:
            queued = not ahead[0].is_set()
            ahead[0].wait()
            ahead[1].wait(_SLOW_S)
            if queued and time.monotonic() - came > _LONG_WAIT_S:
                self._crowded_until = time.monotonic() + _MEMORY_S
        self._own.done = done
        started.set()
        try:
            yield
        finally:
            done.set()

    def step_aside(self) -> None:
        """Let the next one go, since this thread is about to wait."""
        if done := getattr(self._own, "done", None):
            done.set()

    @property
    def crowded(self) -> bool:
        """Whether answers have just had to queue, so that other work should wait."""
        return time.monotonic() < self._crowded_until


LINE = Line()
