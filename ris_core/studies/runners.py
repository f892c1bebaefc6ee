"""Where chunks are solved: here, in local processes, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable
from concurrent import futures
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

from numpy.typing import NDArray

from ris_core.errors import InputError, check_whole, quote
from ris_core.processes import start_pool
from ris_core.studies.plan import Chunk, code_version, solve_chunk

MAX_WORKERS = 256
Solved = Generator[tuple[Chunk, NDArray[Any]], None, None]


@dataclass(frozen=True)
class Runner:
    """`workers` local processes, or the Dask scheduler at `scheduler`."""

    workers: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_whole("workers", self.workers, 1, MAX_WORKERS)
        if self.scheduler is not None and self.workers != 1:
            raise InputError("Give workers or a scheduler, not both.")

    def solve(self, chunks: Iterable[Chunk]) -> Solved:
        """Each chunk with its records, in any order. Closing the generator stops the work."""
        if self.scheduler is not None:
            yield from _on_dask(chunks, self.scheduler)
        elif self.workers == 1:
            yield from ((chunk, solve_chunk(chunk, code_version())) for chunk in chunks)
        else:
            pool = start_pool(self.workers)
            try:
                yield from _stream(chunks, pool.submit, futures.wait, lambda: 2 * self.workers)
            except futures.BrokenExecutor:
                raise InputError(
                    "A worker process died, perhaps out of memory; use fewer workers."
                ) from None
            finally:
                pool.shutdown(kill_workers=True)


def _stream(chunks: Iterable[Chunk], submit: Any, wait: Any, window: Callable[[], int]) -> Solved:
    """Keep only a window of chunks in flight, so that memory does not grow with the study."""
    waiting, flying = iter(chunks), dict[Any, Chunk]()
    while True:
        for chunk in islice(waiting, max(0, window() - len(flying))):
            flying[submit(solve_chunk, chunk, code_version())] = chunk
        if not flying:
            return
        for future in wait(list(flying), return_when="FIRST_COMPLETED").done:
            yield flying.pop(future), future.result()


def _on_dask(chunks: Iterable[Chunk], address: str) -> Solved:
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install '.[cluster]' in the clone.") from None
    try:
        client = distributed.Client(address, timeout=5, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"No Dask scheduler answers at {quote(address)}; start one, or check the address."
        ) from None

    def window() -> int:
        return 2 + 2 * int(sum(client.nthreads().values()))

    with client, client.as_current():
        try:
            client.wait_for_workers(1, timeout=30)
            yield from _stream(chunks, partial(client.submit, pure=False), distributed.wait, window)
        except (OSError, futures.CancelledError, distributed.KilledWorker):
            raise InputError(
                f"The cluster at {quote(address)} has no working workers, or was lost; "
                "mend it and run again."
            ) from None
