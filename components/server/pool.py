"""Slow work, in a few processes of lower priority.

A request waits a moment for its task. If that is not enough, the browser asks again under the same
ticket, which is also how the pool knows that the task is still wanted.
"""

import math
import threading
import time
from collections.abc import Callable, Hashable
from concurrent import futures
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ris_core.base.errors import InputError
from ris_core.base.processes import start_pool

Value = TypeVar("Value")

TIME_LIMIT_S = 60
ABANDONED_S = 10
"""A task that nobody has asked for in this long is canceled."""
MAX_TASKS = 12
"""The most tasks in one queue, running or waiting."""
_RESTART_S = 3
"""About what a new process costs, so a task that is no longer wanted gets that long to finish."""
_WAIT_S = 1


class BusyError(Exception):
    """The queue is full."""


class NotReadyError(Exception):
    """The task is not done yet, and `ahead` others come before it."""

    def __init__(self, ahead: int) -> None:
        self.ahead = ahead


@dataclass
class _Task:
    version: Hashable
    future: futures.Future[Any] = field(init=False)
    asked_at: float = field(default_factory=time.monotonic)

    @property
    def is_wanted(self) -> bool:
        return time.monotonic() - self.asked_at < ABANDONED_S

    def cancel(self) -> None:
        self.asked_at = -math.inf
        self.future.cancel()


class TaskQueue:
    """A first-in, first-out queue of tasks with one process, which starts when first needed."""

    def __init__(self) -> None:
        self._tasks: dict[Hashable, _Task] = {}
        self._lock = threading.Lock()
        self._thread = futures.ThreadPoolExecutor(1)
        self._process: Any = None

    def ask(
        self, ticket: Hashable, version: Hashable, work: Callable[..., Value], *arguments: Any
    ) -> Value:
        """Return `work(*arguments)` if it is done soon, or else raise `NotReadyError`.

        A different `version` replaces the task that the ticket had.
        """
        with self._lock:
            for other_ticket, task in list(self._tasks.items()):
                is_replaced = other_ticket == ticket and task.version != version
                if is_replaced or not task.is_wanted:
                    self._tasks.pop(other_ticket).cancel()
            if ticket not in self._tasks:
                if len(self._unfinished()) >= MAX_TASKS:
                    raise BusyError
                task = self._tasks[ticket] = _Task(version)
                task.future = self._thread.submit(self._run, task, work, arguments)
            task = self._tasks[ticket]
            task.asked_at = time.monotonic()
            ahead = self._count_ahead(task)
        # A waiting request holds one of the server's threads, so only the first two wait.
        if not futures.wait([task.future], _WAIT_S if ahead < 2 else 0).done:
            raise NotReadyError(ahead)
        with self._lock:
            if self._tasks.get(ticket) is task:
                del self._tasks[ticket]
        if task.future.cancelled():
            raise BusyError
        value: Value = task.future.result()
        return value

    def run(self, work: Callable[..., Value], *arguments: Any) -> Value:
        """Return `work(*arguments)` however long it waits, for a request that cannot ask again."""
        ticket = object()
        while True:
            try:
                return self.ask(ticket, None, work, *arguments)
            except NotReadyError:
                time.sleep(0.05)

    def cancel(self, ticket: Hashable) -> None:
        """Cancel the ticket's task, if it has one in this queue."""
        with self._lock:
            if task := self._tasks.pop(ticket, None):
                task.cancel()

    def stop(self) -> None:
        """End all tasks and the process."""
        for ticket in list(self._tasks):
            self.cancel(ticket)
        self._end_process()

    def _unfinished(self) -> list[_Task]:
        return [task for task in self._tasks.values() if not task.future.done()]

    def _count_ahead(self, task: _Task) -> int:
        for index, other in enumerate(self._unfinished()):
            if other is task:
                return index
        return 0

    def _run(self, task: _Task, work: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        if not task.is_wanted:
            raise BusyError
        try:
            if (process := self._process) is None:
                process = self._process = start_pool(1, background=True)
                process.submit(_import_module_of, work).result()  # so that imports are not timed
            started, future = time.monotonic(), process.submit(work, *arguments)
            while not futures.wait([future], 0.1).done:
                spent_s = time.monotonic() - started
                if spent_s > TIME_LIMIT_S or (spent_s > _RESTART_S and not task.is_wanted):
                    self._end_process()
                    raise InputError(
                        f"Stopped after {TIME_LIMIT_S} s, the page's limit. Use fewer users or "
                        "elements, a quicker method, or the command line."
                    )
            return future.result()
        except futures.BrokenExecutor:
            self._end_process()
            raise InputError(
                "The computation was cut off, perhaps for lack of memory. Use fewer users or "
                "elements, or reload the page to try again."
            ) from None

    def _end_process(self) -> None:
        process, self._process = self._process, None
        if process:
            process.shutdown(kill_workers=True)


def _import_module_of(_work: object) -> None:
    """Do nothing: unpickling the argument makes the process import that function's module."""


SEARCH_QUEUE = TaskQueue()
"""For the CDFs, maps and searches, in short slices, of scenarios that are quick to solve."""
SLOW_ANSWER_QUEUE = TaskQueue()
"""For the answers of slow scenarios, which must not wait behind their own CDFs."""
SLOW_SEARCH_QUEUE = TaskQueue()
"""For the CDFs, maps and searches of slow scenarios, which must not hold up everyone else's."""
QUEUES = (SEARCH_QUEUE, SLOW_ANSWER_QUEUE, SLOW_SEARCH_QUEUE)


def stop() -> None:
    """End all slow work now."""
    for queue in QUEUES:
        queue.stop()
