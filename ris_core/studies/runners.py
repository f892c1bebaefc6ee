"""Where chunks are solved: here, in local processes, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import Any

from ris_core.base.errors import InputError, check_whole
from ris_core.base.processes import start_pool
from ris_core.methods.custom_pickling import PickledFunction, shipped
from ris_core.studies.cluster import solve_on_cluster
from ris_core.studies.metrics import Metric
from ris_core.studies.plan import Chunk, Solved, code_version, solve_chunk

MAX_WORKERS = 256


@dataclass(frozen=True)
class Runner:
    """`workers` local processes, or the Dask scheduler at `scheduler`."""

    workers: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_whole("workers", self.workers, 1, MAX_WORKERS)
        if self.scheduler is not None and self.workers != 1:
            raise InputError("Give workers or a scheduler, not both.")

    def solve(
        self, chunks: Iterable[Chunk], resumable: bool, after_wait: Callable[[], object]
    ) -> Solved:
        """Yield each chunk with its records, in any order. Closing the generator stops the work.

        `after_wait` is called when a cluster that had no worker has one again.
        """
        if self.scheduler is not None:
            yield from solve_on_cluster(_packed(chunks), self.scheduler, resumable, after_wait)
        elif self.workers == 1:
            yield from ((chunk, solve_chunk(chunk, code_version())) for chunk in chunks)
        else:
            pool = start_pool(self.workers)
            try:
                yield from _stream(_packed(chunks), pool.submit, 2 * self.workers)
            except futures.BrokenExecutor:
                raise InputError(
                    "A worker process died, perhaps out of memory; use fewer workers."
                ) from None
            finally:
                pool.shutdown(kill_workers=True)


def _packed(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Yield `chunks`, with each of a user's functions pickled for the workers once."""
    packed, packed_metric = cache(shipped), cache(_shipped_metric)
    for chunk in chunks:
        cases = tuple(case._replace(method=packed(case.method)) for case in chunk.cases)
        yield chunk._replace(cases=cases, metric=packed_metric(chunk.metric))


def _shipped_metric(metric: Metric | None) -> Metric | None:
    if metric is None or metric.function is None:
        return metric
    return replace(metric, function=PickledFunction(metric.function))


def _stream(chunks: Iterable[Chunk], submit: Any, window: int) -> Solved:
    """Yield solved chunks, with at most `window` submitted at once, to bound memory."""
    waiting, submitted = iter(chunks), dict[Any, Chunk]()
    while True:
        for chunk in islice(waiting, window - len(submitted)):
            submitted[submit(solve_chunk, chunk, code_version())] = chunk
        if not submitted:
            return
        for future in futures.wait(submitted, return_when=futures.FIRST_COMPLETED).done:
            yield submitted.pop(future), future.result()
