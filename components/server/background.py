"""Slow work runs in helper processes that yield the CPU, so it never holds up a slider."""

import math
import multiprocessing
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from typing import Any, ParamSpec, TypeVar

from components.server.line import LINE
from ris_core.base.processes import start_pool, yield_cpu

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
_OVERBOOKED_S = 2


class BusyError(Exception):
    """The helper cannot take this now; the browser asks again shortly."""


class Helper:
    """One process for each worker, started at the latest when it is first needed."""

    def __init__(self, places: int, stale_s: float) -> None:
        # A waiting request holds one of the worker's threads; the rest must stay free for sliders.
        self._places, self._stale_s = threading.BoundedSemaphore(places), stale_s
        self._starting = threading.Lock()
        self._pool: Any = None
        self._is_up = False  # until then, a wait is for its start, and makes no work stale
        self._refused_at = -math.inf

    @property
    def overbooked(self) -> bool:
        """Whether it has just turned work away, so that what can wait should."""
        return time.monotonic() < self._refused_at + _OVERBOOKED_S

    def run(
        self, work: Callable[Arguments, Answer], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Answer:
        """`work(...)`, unless sliders need the CPU, or it would wait until it is stale."""
        if multiprocessing.parent_process():  # this is a helper already
            return work(*args, **kwargs)
        if LINE.crowded or not self._places.acquire(blocking=False):
            self._refused_at = time.monotonic()
            raise BusyError
        LINE.step_aside()
        try:
            deadline = time.time() + self._stale_s if self._is_up else math.inf
            answer: Answer = self._submit(_unless_stale, deadline, work, args, kwargs).result()
            self._is_up = True
            return answer
        except BrokenExecutor:
            self._pool, self._is_up = None, False
            raise BusyError from None
        finally:
            self._places.release()

    def start(self, first_work: Callable[[], object]) -> None:
        """Ahead of need, since starting a process holds up the answers of a class."""
        self._submit(first_work)

    def _submit(self, *call: Any) -> Any:
        with self._starting:
            is_new = self._pool is None
            self._pool = self._pool or start_pool(1, yielding=True)
            future = self._pool.submit(*call)
            if is_new:  # it yields only after its imports, which are enough to slow a class
                for child in multiprocessing.active_children():
                    yield_cpu(child.pid)
            return future

    def stop(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=True, kill_workers=True)
            self._pool, self._is_up = None, False


def _unless_stale(
    deadline: float, work: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Any:
    if time.time() > deadline:
        raise BusyError
    return work(*args, **kwargs)


ANSWERS = Helper(places=2, stale_s=5)
"""For a result that takes a search among buildings, which must not queue behind a CDF."""
EXTRAS = Helper(places=3, stale_s=5)
run_aside = EXTRAS.run


def stop_helpers() -> None:
    """End the helpers now, without waiting for their work."""
    ANSWERS.stop()
    EXTRAS.stop()
    # loky leaves this thread freeing a semaphore; an exit in the middle is logged as a leak.
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(0.5)
