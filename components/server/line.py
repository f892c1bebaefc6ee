"""A worker gives its quick answers one at a time, in the order that they came.

Threads that compute together only take turns at Python's lock. A line also shows when the worker is
crowded, so that other work can wait.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_SLOW_S = 0.1
_MEMORY_S, _CROWDED = 2.0, 0.75
"""Crowded is when, over about that time, this many answers were waiting on average."""


class Line:
    def __init__(self) -> None:
        self.length, self._guard = 0, threading.Lock()
        self._last: tuple[threading.Event, threading.Event] | None = None
        self._waited, self._own = (0.0, 0.0), threading.local()

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Waits for the one ahead, but not long: a slow answer must not hold up the rest."""
        came, started, done = time.monotonic(), threading.Event(), threading.Event()
        with self._guard:
            ahead, self._last = self._last, (started, done)
            self.length += 1
        if ahead:
            ahead[0].wait()
            ahead[1].wait(_SLOW_S)
        now = time.monotonic()
        self._waited = self._waited_s(now) + min(now - came, _SLOW_S), now
        self._own.done = done
        started.set()
        try:
            yield
        finally:
            done.set()
            with self._guard:
                self.length -= 1

    def step_aside(self) -> None:
        """Let the next one go, since this thread is about to wait."""
        if done := getattr(self._own, "done", None):
            done.set()

    @property
    def crowded(self) -> bool:
        """Whether answers have just had to queue, so that other work should wait."""
        return self._waited_s(time.monotonic()) > _CROWDED * _MEMORY_S

    def _waited_s(self, now: float) -> float:
        """Older waits count ever less."""
        seconds, then = self._waited
        return seconds * math.exp((then - now) / _MEMORY_S)


LINE = Line()
