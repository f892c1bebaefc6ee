"""Solving chunks on a Dask cluster, whose workers and scheduler may vanish at any moment.

Dask's own waits last forever when no worker is left, so nothing here blocks on one.
"""

import asyncio
import logging
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any

from ris_core.base.errors import InputError, quote
from ris_core.methods.custom_pickling import is_functions_own
from ris_core.studies.plan import Chunk, Solved, code_version, solve_chunk

POLL_S = 1.0
SILENT_WORKER_S = 8.0
"""Workers report about every second, but Dask gives a frozen one five minutes."""
SILENT_SCHEDULER_S = 20.0
_DASK_LOGGERS = ("distributed.client", "distributed.batched", "tornado.application")
_log = logging.getLogger(__name__)


class Roster:
    """The workers that are able to work, judged from the scheduler's successive reports."""

    def __init__(self) -> None:
        self.threads: dict[str, int] = {}
        """The number of threads of each worker that can work, by its address."""
        self.stuck = False
        """True if the scheduler also counts on a worker that is frozen or paused."""
        self._heard: dict[str, tuple[float, float]] = {}

    def update(self, workers: dict[str, Any], now: float) -> None:
        """Take in the scheduler's report on its `workers`, at our own time `now` in seconds.

        The scheduler's clock is not ours, so only a change in `last_seen` counts.
        """
        before, self._heard, self.threads = self._heard, {}, {}
        for address, worker in workers.items():
            stamp, since = before.get(address, (None, now))
            since = since if stamp == worker["last_seen"] else now
            self._heard[address] = worker["last_seen"], since
            if worker["status"] == "running" and now - since < SILENT_WORKER_S:
                self.threads[address] = worker["nthreads"]
        self.stuck = len(self.threads) < len(workers)


class _Submitted:
    """The chunks now on the cluster. Their number is limited, so that memory does not grow."""

    def __init__(self, client: Any) -> None:
        self._client, self._roster, self._next_poll = client, Roster(), 0.0
        self._only: list[str] | None = None
        self.chunks: dict[futures.Future[Any], Chunk] = {}

    def poll(self) -> bool:
        """Return whether any worker can work, asking the scheduler at most every `POLL_S`."""
        roster = self._roster
        if time.monotonic() >= self._next_poll:
            asked = self._start(self._client.scheduler.identity())
            roster.update(asked.result(SILENT_SCHEDULER_S)["workers"], time.monotonic())
            self._next_poll = time.monotonic() + POLL_S
            only = sorted(roster.threads) if roster.stuck else None
            if roster.threads and only != self._only:
                # A stuck worker would hold its chunks, so they all go to the others.
                self._only = only
                for chunk in self.recall():
                    self._send(chunk)
        return bool(roster.threads)

    def fill(self, waiting: Iterator[Chunk]) -> None:
        """Submit waiting chunks, up to two for each worker thread and two more."""
        window = 2 + 2 * sum(self._roster.threads.values())
        for chunk in islice(waiting, max(0, window - len(self.chunks))):
            self._send(chunk)

    def recall(self) -> list[Chunk]:
        """Cancel the submitted chunks, and return them."""
        recalled, self.chunks = self.chunks, {}
        for future in recalled:
            future.cancel()
        return list(recalled.values())

    def _send(self, chunk: Chunk) -> None:
        client = self._client
        task = client.submit(solve_chunk, chunk, code_version(), pure=False, workers=self._only)
        # Fetching is part of the wait: a worker can die while it holds a finished chunk.
        self.chunks[self._start(client.gather(task, asynchronous=True))] = chunk

    def _start(self, coroutine: Any) -> futures.Future[Any]:
        return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)


def solve_on_cluster(
    chunks: Iterable[Chunk], address: str, resumable: bool, after_wait: Callable[[], object]
) -> Solved:
    """Yield each chunk with its records, solved on the Dask scheduler at `address`.

    With no worker, log a warning and wait; call `after_wait` when one joins.
    """
    advice = (
        "Finished work is kept: the same command, with the same --out, resumes."
        if resumable
        else "Finished work is kept only with --out DIR; the same command then resumes."
    )
    waiting, idle = iter(chunks), False
    with _connected(address, advice) as submitted:
        while True:
            has_worker = submitted.poll()
            if idle and has_worker:
                idle = False
                _log.warning("A Dask worker is ready; the study goes on.")
                after_wait()
            submitted.fill(waiting)
            if not submitted.chunks:
                return
            done = futures.wait(submitted.chunks, POLL_S, futures.FIRST_COMPLETED).done
            for future in done:
                yield submitted.chunks.pop(future), future.result()
            if not (has_worker or done or idle):
                idle = True
                _log.warning(
                    "No worker is left at the Dask scheduler %s. Waiting for one to join; "
                    "Ctrl-C stops. %s",
                    quote(address),
                    advice,
                )


@contextmanager
def _connected(address: str, advice: str) -> Iterator[_Submitted]:
    """Connect to the scheduler, and turn each way of losing it into a one-line `InputError`."""
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install '.[cluster]' in the clone.") from None
    try:
        client: Any = distributed.Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {quote(address)}; start one, or check the address."
        ) from None
    submitted = _Submitted(client)
    with _silenced_logs(client.loop.asyncio_loop):
        try:
            yield submitted
        except distributed.KilledWorker:
            raise InputError(
                f"Several Dask workers died on the same chunk, perhaps out of memory. {advice}"
            ) from None
        except Exception as error:
            # A client that has lost its scheduler fails in many ways.
            lost = client.status != "running" or isinstance(error, OSError | futures.CancelledError)
            if is_functions_own(error) or not lost:
                raise
            raise InputError(
                f"The Dask scheduler at {quote(address)} was lost; start it again. {advice}"
            ) from None
        finally:
            with suppress(OSError, RuntimeError):
                submitted.recall()
                client.close()


@contextmanager
def _silenced_logs(loop: asyncio.AbstractEventLoop) -> Iterator[None]:
    """Drop the tracebacks that our client logs on a loss. Other clients have other loops."""

    def from_elsewhere(_: logging.LogRecord) -> bool:
        with suppress(RuntimeError):
            return asyncio.get_running_loop() is not loop
        return True

    loop.set_exception_handler(lambda _, context: _log.debug("Dask: %s", context))
    with ExitStack() as stack:
        for logger in map(logging.getLogger, _DASK_LOGGERS):
            logger.addFilter(from_elsewhere)
            stack.callback(logger.removeFilter, from_elsewhere)
        yield
