"""Running a plan, reporting its progress, and reading its outcomes.

Finished chunks go to disk, which bounds memory and lets a study resume.
"""

import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ris_core.base.display import status_line
from ris_core.base.errors import InputError
from ris_core.files.write import make_folder, write_whole
from ris_core.studies.plan import Case, Chunk, Plan
from ris_core.studies.runners import Runner

Progress = Callable[[int, int], object]
"""Called with the chunks done and their total; the count repeats after a wait for workers."""
Columns = dict[str, NDArray[Any]]


class TimeLeftEstimate:
    """An estimate of the time left.

    It counts only the chunks done in this run, since resumed ones took no time. A repeated count
    marks the end of a wait for workers, and the estimate starts afresh.
    """

    def __init__(self) -> None:
        self._first: tuple[float, int] | None = None
        self._last = -1

    def describe(self, done: int, total: int) -> str:
        """Return the progress in words, such as "35%, about 12 s left"."""
        now = time.monotonic()
        if done == self._last:
            self._first = None
        self._last = done
        if self._first is None:
            self._first = (now, done)
        began, done_before = self._first
        text = f"{100 * done // total}%"
        if done in (done_before, total):
            return text
        left_s = (now - began) / (done - done_before) * (total - done)
        if left_s < 100:
            unit, unit_s = "s", 1
        elif left_s < 6000:
            unit, unit_s = "min", 60
        else:
            unit, unit_s = "h", 3600
        return f"{text}, about {max(1, round(left_s / unit_s))} {unit} left"


@contextmanager
def notebook_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a `progress` function that shows a bar in a notebook, and nothing elsewhere."""
    pace = TimeLeftEstimate()
    with status_line() as show:
        yield lambda done, total: show(
            f"[{'#' * (30 * done // total):<30}] {pace.describe(done, total)}"
        )


class Samples:
    """The outcome of every case on every drop, read one case at a time."""

    def __init__(self, plan: Plan, folder: Path) -> None:
        self._plan, self._folder = plan, folder
        self._remembered: dict[Case, Columns] = {}
        self.remembers: tuple[str, ...] = ()
        """The columns to hold on to as they are read, which saves `recall` a second reading."""
        self._place = {
            case: (group, row)
            for group, one in enumerate(plan.groups)
            for row, case in enumerate(one.cases)
        }

    def __getitem__(self, case: Case) -> Columns:
        """Return a case's `Chunk.columns` (drops,), and `deviation_counts` over all drops."""
        group, row = self._place[self._plan.solved_as(case)]
        chunks = list(self._plan.chunks(group))
        records = [self._read(chunk, row) for chunk in chunks]
        columns = {name: np.concatenate([r[name] for r in records]) for name in chunks[0].columns}
        counts = np.sum([record["deviation_counts"] for record in records], axis=0)
        if (times := self._plan.drops // self._plan.groups[group].drops) > 1:
            columns = {name: values.repeat(times) for name, values in columns.items()}
        if self.remembers:
            self._remembered[case] = {k: v for k, v in columns.items() if k in self.remembers}
        return columns | {"deviation_counts": counts * times}

    def recall(self, case: Case) -> Columns:
        """Return at least the columns in `remembers` of a case."""
        return self._remembered.get(case) or self[case]

    def has(self, chunk: Chunk) -> bool:
        """Return whether the chunk's file exists and is complete."""
        path = self._path(chunk)
        return path.is_file() and path.stat().st_size == len(chunk.cases) * chunk.dtype.itemsize

    def keep(self, chunk: Chunk, records: NDArray[Any]) -> None:
        """Write a solved chunk to disk."""
        write_whole(self._path(chunk), records.tobytes())

    def _read(self, chunk: Chunk, row: int) -> Any:
        dtype = chunk.dtype
        return np.fromfile(self._path(chunk), dtype, count=1, offset=row * dtype.itemsize)[0]

    def _path(self, chunk: Chunk) -> Path:
        return self._folder / f"{chunk.group}-{chunk.drops.start}.bin"


@contextmanager
def run_plan(
    plan: Plan, runner: Runner, out: Path | None, progress: Progress | None
) -> Iterator[Samples]:
    """Solve the chunks that are not yet on disk, and yield the samples.

    Chunks under `out` are kept after an interruption, and removed after a success.
    """
    folder = (
        make_folder(out / ".chunks" / plan.fingerprint)
        if out
        else Path(tempfile.mkdtemp(prefix="ris-study-"))
    )
    try:
        samples = Samples(plan, folder)
        with notebook_bar() as bar:
            _solve_missing(samples, plan, runner, folder, bool(out), progress or bar)
        yield samples
        shutil.rmtree(folder, ignore_errors=True)
    finally:
        if out:
            with suppress(OSError):
                folder.parent.rmdir()
        else:
            shutil.rmtree(folder, ignore_errors=True)


def _solve_missing(
    samples: Samples, plan: Plan, runner: Runner, folder: Path, resumable: bool, progress: Progress
) -> None:
    total = done = needed_bytes = 0
    for chunk in plan.chunks():
        total += 1
        if samples.has(chunk):
            done += 1
        else:
            needed_bytes += len(chunk.cases) * chunk.dtype.itemsize
    if needed_bytes > shutil.disk_usage(folder).free:
        raise InputError(
            f"This study needs {needed_bytes / 1e9:,.1f} GB of disk while it runs; "
            "free some, or use fewer drops."
        )
    if not total:
        return
    progress(done, total)
    missing = (chunk for chunk in plan.chunks() if not samples.has(chunk))
    with closing(runner.solve(missing, resumable, lambda: progress(done, total))) as solved:
        for chunk, records in solved:
            samples.keep(chunk, records)
            done += 1
            progress(done, total)
