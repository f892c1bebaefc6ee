"""Slow panels run in a helper process that yields the CPU, so they never hold up a slider."""

import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any, ParamSpec, TypeVar

from ris_core.base.processes import start_pool

# A waiting request holds one of the worker's threads; the rest must stay free for sliders.
_places = threading.BoundedSemaphore(3)
_starting = threading.Lock()
Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


class BusyError(Exception):
    """The helper cannot take this now; the browser asks again shortly."""


@cache
def _helper() -> Any:
    return start_pool(1, yielding=True)


def run_aside(
    work: Callable[Arguments, Answer], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Answer:
    """`work(...)`, computed by this worker's helper."""
    if not _places.acquire(blocking=False):
        raise BusyError
    try:
        with _starting:
            future = _helper().submit(work, *args, **kwargs)
        answer: Answer = future.result()
        return answer
    except BrokenExecutor:
        _helper.cache_clear()
        raise BusyError from None
    finally:
        _places.release()


def stop_helper() -> None:
    """End the helper now, without waiting for its work."""
    if _helper.cache_info().currsize:
        _helper().shutdown(wait=True, kill_workers=True)
        _helper.cache_clear()
        # loky leaves this thread freeing a semaphore; an exit in the middle is logged as a leak.
        for thread in threading.enumerate():
            if thread.name == "QueueFeederThread":
                thread.join(0.5)
