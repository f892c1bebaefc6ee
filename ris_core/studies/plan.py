"""A study's work, cut into chunks.

The cut depends on the study alone, never on who runs it, which is why the numbers are identical on
any number of workers.
"""

import hashlib
import json
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError
from ris_core.base.processes import one_thread
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.version import __version__
from ris_core.methods.custom_pickling import version_of
from ris_core.methods.method import Method
from ris_core.physics.sites.drops import drop_settings
from ris_core.solver.batch import (
    DEVIATION_EDGES,
    PER_DROP,
    chunk_size,
    count_deviations,
    solve_drops,
)


class Case(NamedTuple):
    """One method at one point of a sweep."""

    scenario: Scenario
    method: Method

    @property
    def canonical(self) -> "Case":
        """The case that is solved in its place. A method with no platform ignores the height."""
        if self.method.flies:
            return self
        return Case(self.scenario.replace(height_m=SETTINGS["height_m"].default), self.method)


class Chunk(NamedTuple):
    """A unit of work for one worker: several cases, on one range of drops."""

    group: int
    cases: tuple[Case, ...]
    drops: range
    buildings: Buildings | None = None

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of one case's record: each `PER_DROP` column, and the deviation counts."""
        columns = [(name, float, (len(self.drops),)) for name in PER_DROP]
        return np.dtype([*columns, ("deviation_counts", np.int64, DEVIATION_EDGES.shape)])


Solved = Generator[tuple[Chunk, NDArray[Any]], None, None]
"""Chunks with their records."""


@dataclass(frozen=True)
class Plan:
    """All cases of a study, each to be solved on the same drops."""

    cases: tuple[Case, ...]
    drops: int
    buildings: Buildings | None = None

    @cached_property
    def groups(self) -> list[tuple[int, tuple[Case, ...]]]:
        """Pairs of (drops per chunk, cases solved together). A chunk's cases share its drops."""
        by_size: dict[int, list[Case]] = {}
        for case in dict.fromkeys(case.canonical for case in self.cases):
            size = chunk_size(case.scenario, [case.method], self.buildings)
            by_size.setdefault(size, []).append(case)
        groups = []
        for size, cases in by_size.items():
            most = {250: 48, 50: 12}.get(size, 6)
            if size == 250 and len(cases) >= 16:
                # Many quick cases spend their time in NumPy's calls, which more drops can share.
                crowds = {drop_settings(case.scenario) for case in cases}
                size = 1000 if sum(crowd.users for crowd in crowds) <= 100 else 500
            groups += [(size, tuple(cases[at : at + most])) for at in range(0, len(cases), most)]
        return groups

    def chunks(self, group: int | None = None) -> Iterator[Chunk]:
        """Yield all chunks, or one group's, in order of drops, so workers reuse cached drops."""
        chosen = range(len(self.groups)) if group is None else [group]
        for start in range(0, self.drops, min((self.groups[g][0] for g in chosen), default=1)):
            for index in chosen:
                size, cases = self.groups[index]
                if start % size == 0:
                    drops = range(start, min(start + size, self.drops))
                    yield Chunk(index, cases, drops, self.buildings)

    @property
    def fingerprint(self) -> str:
        """A hash of the scenarios, the drops, the buildings and the code, a user's included."""
        cases = [(case.scenario.model_dump(), case.method.name) for case in self.cases]
        methods = dict.fromkeys(case.method for case in self.cases)
        versions = [version_of(method.function) for method in methods if method.function]
        city = self.buildings and self.buildings.digest
        text = json.dumps([code_version(), self.drops, cases, city, versions])
        return hashlib.sha256(text.encode()).hexdigest()[:24]


@cache
def code_version() -> str:
    """Return the version with a digest of the source, since checkouts can share a version."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_text(encoding="utf-8").encode())
    return f"{__version__}+{digest.hexdigest()[:12]} on NumPy {np.__version__}"


def solve_chunk(chunk: Chunk, expected_version: str) -> NDArray[Any]:
    """Solve a chunk, and return its records (cases,) of type `chunk.dtype`."""
    if code_version() != expected_version:
        raise InputError(
            f"A worker runs {code_version()}, not {expected_version}; install the same on all."
        )
    records = np.zeros(len(chunk.cases), chunk.dtype)
    with one_thread():
        for row, (scenario, method) in enumerate(chunk.cases):
            outcomes = solve_drops(scenario, method, chunk.drops, chunk.buildings)
            for name in PER_DROP:
                records[name][row] = getattr(outcomes, name)
            records["deviation_counts"][row] = count_deviations(outcomes.deviation)
    return records
