"""A study's work, cut into chunks.

The cut depends on the study alone, never on who runs it, which is why the numbers are identical on
any number of workers.
"""

import hashlib
import json
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ris_core.base.buildings import Buildings
from ris_core.base.errors import InputError
from ris_core.base.points import Points
from ris_core.base.processes import one_thread
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.units import Floats
from ris_core.base.version import __version__
from ris_core.methods.custom_pickling import version_of
from ris_core.methods.method import Method
from ris_core.physics.sites.drops import drop_settings
from ris_core.solver.batch import (
    DEVIATION_EDGES,
    PER_DROP,
    Outcomes,
    Scored,
    chunk_size,
    count_deviations,
    is_same_in_every_drop,
    solve_drops,
    solve_results,
)
from ris_core.studies.metrics import OUTAGE_AT_LIMIT, Metric, outage_at_limit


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

    @property
    def has_outage(self) -> bool:
        """Whether the link varies. Fading reaches every method, but the rest only an RIS."""
        if self.method.has_ris:
            return self.scenario.has_outage
        return self.scenario.rician_k_db is not None

    @property
    def heeds_limit(self) -> bool:
        """Whether the power limit can change the design, and not only its margin."""
        scenario = self.scenario
        amplifies = self.method.has_ris and scenario.max_gain_db is not None
        return amplifies or scenario.source_pointing == "fixed" or self.method.moves_uavs(scenario)


class Group(NamedTuple):
    """Cases that are solved together, `size` drops at a time."""

    size: int
    cases: tuple[Case, ...]
    drops: int
    """How many are solved: the study's, or 1 if all are alike."""
    shares_design: bool = False
    """The cases differ only in the power limit, and take the design of the last."""


class Chunk(NamedTuple):
    """A unit of work for one worker: several cases, on one range of drops."""

    group: int
    cases: tuple[Case, ...]
    drops: range
    buildings: Buildings | None = None
    points: Points | None = None
    metric: Metric | None = None
    shares_design: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        """The fields of `Outcomes` that are kept for each drop."""
        return (*PER_DROP, "metric") if self.metric else PER_DROP

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of one case's record: each of `columns`, and the deviation counts."""
        columns = [(name, float, (len(self.drops),)) for name in self.columns]
        return np.dtype([*columns, ("deviation_counts", np.int64, DEVIATION_EDGES.shape)])


Solved = Generator[tuple[Chunk, NDArray[Any]], None, None]
"""Chunks with their records."""


@dataclass(frozen=True)
class Plan:
    """All cases of a study, each to be solved on the same drops."""

    cases: tuple[Case, ...]
    drops: int
    buildings: Buildings | None = None
    points: Points | None = None
    metric: Metric | None = None

    @property
    def _function(self) -> object:
        """The user's own metric, if any."""
        return self.metric and self.metric.function

    def solved_as(self, case: Case) -> Case:
        """Return the case that is solved in the place of `case`."""
        if self._function:  # it may read any setting
            return case
        if self.metric and not case.method.has_ris:
            case = Case(case.scenario.replace(elements=1), case.method)
        return case.canonical

    @cached_property
    def groups(self) -> list[Group]:
        """The cases, in the groups that make chunks. A chunk's cases share its drops."""
        by_size: dict[int, list[Case]] = {}
        by_design: dict[Case, list[Case]] = {}
        once = []
        for case in dict.fromkeys(map(self.solved_as, self.cases)):
            if self.metric is OUTAGE_AT_LIMIT and not case.heeds_limit:
                design = Case(case.scenario.replace(max_power_dbm=0), case.method)
                by_design.setdefault(design, []).append(case)
            elif self._drops_of(case) < self.drops:
                once.append(case)
            else:
                by_size.setdefault(self._size_of(case), []).append(case)
        groups = [Group(1000, (case,), 1) for case in once]
        for design, cases in by_design.items():
            size, drops = self._size_of(design), self._drops_of(design)
            groups.append(Group(size, tuple(cases), drops, shares_design=True))
        for size, cases in by_size.items():
            most = 1 if self._function else {250: 48, 50: 12}.get(size, 6)
            if size == 250 and len(cases) >= 16 and not self._function:
                # Many quick cases spend their time in NumPy's calls, which more drops can share.
                crowds = {drop_settings(case.scenario) for case in cases}
                size = 1000 if sum(crowd.users for crowd in crowds) <= 100 else 500
            starts = range(0, len(cases), most)
            groups += [Group(size, tuple(cases[at : at + most]), self.drops) for at in starts]
        return groups

    def _is_fixed(self, case: Case) -> bool:
        return is_same_in_every_drop(*case, self.buildings, self.points)

    def _drops_of(self, case: Case) -> int:
        return 1 if self._is_fixed(case) and not self._function else self.drops

    def _size_of(self, case: Case) -> int:
        if self._is_fixed(case):  # a chunk then needs one design
            return 1000
        as_results = bool(self._function)
        return chunk_size(case.scenario, [case.method], self.buildings, as_results=as_results)

    def chunks(self, group: int | None = None) -> Iterator[Chunk]:
        """Yield all chunks, or one group's, in order of drops, so workers reuse cached drops."""
        chosen = range(len(self.groups)) if group is None else [group]
        shared = self.buildings, self.points, self.metric
        for start in range(0, self.drops, min((self.groups[g].size for g in chosen), default=1)):
            for index in chosen:
                size, cases, end, shares_design = self.groups[index]
                if start % size == 0 and start < end:
                    drops = range(start, min(start + size, end))
                    yield Chunk(index, cases, drops, *shared, shares_design)

    @property
    def fingerprint(self) -> str:
        """A hash of the scenarios, drops, files, metric and code, a user's included."""
        cases = [(case.scenario.model_dump(), case.method.name) for case in self.cases]
        methods = dict.fromkeys(case.method for case in self.cases)
        functions = [*(method.function for method in methods), self._function]
        versions = [version_of(function) for function in functions if function]
        city = self.buildings and self.buildings.digest
        points = self.points and (self.points.kind, self.points.digest, self.points.labels)
        metric = self.metric and self.metric.key
        text = json.dumps([code_version(), self.drops, cases, city, points, metric, versions])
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
        solved = _at_each_limit(chunk) if chunk.shares_design else _one_by_one(chunk)
        for row, outcomes in enumerate(solved):
            for name in chunk.columns:
                records[name][row] = getattr(outcomes, name)
            records["deviation_counts"][row] = count_deviations(outcomes.deviation)
    return records


def _one_by_one(chunk: Chunk) -> Iterator[Outcomes]:
    where, metric = (chunk.drops, chunk.buildings, chunk.points), chunk.metric
    for scenario, method in chunk.cases:
        if metric and metric.function:
            yield solve_results(scenario, method, *where, metric.of_result)
        else:
            yield solve_drops(scenario, method, *where, metric.measure if metric else None)


def _at_each_limit(chunk: Chunk) -> Iterator[Outcomes]:
    """Design each drop once, and yield its outcomes under each case's power limit."""
    limits_dbm = np.array([case.scenario.max_power_dbm for case in chunk.cases])
    raised_db = limits_dbm - limits_dbm[-1]
    measure = partial(_outages, raised_db)
    last = solve_drops(*chunk.cases[-1], chunk.drops, chunk.buildings, chunk.points, measure)
    for more_db, outage in zip(raised_db, last.metric.T, strict=True):
        yield replace(last, margin_db=last.margin_db + more_db, metric=outage)


def _outages(raised_db: Floats, scored: Scored) -> Floats:
    return np.column_stack([outage_at_limit(scored, more_db) for more_db in raised_db])
