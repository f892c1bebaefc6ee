"""`study`: the one way that the page, the command and Python run a study."""

import os
from collections.abc import Mapping
from typing import Any

from ris_core.base.scenario import Scenario
from ris_core.files.buildings import BuildingsLike, as_buildings
from ris_core.files.write import make_folder
from ris_core.solver.one_drop import as_scenario
from ris_core.studies.catalog import KINDS, make_spec
from ris_core.studies.plan import Plan
from ris_core.studies.result import Study, check_statistic
from ris_core.studies.runners import Runner
from ris_core.studies.samples import Progress, sampled
from ris_core.studies.spec import Methods


def study(
    name: str,
    scenario: Scenario | None = None,
    *,
    drops: int = 1000,
    methods: Methods = None,
    sweep: Mapping[str, Any] | None = None,
    statistic: str = "median",
    workers: int = 1,
    scheduler: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    buildings: BuildingsLike | None = None,
) -> Study:
    """Run the study `name` on the same `drops` random drops at every point.

    `methods` are names or your own functions, and `sweep` maps one or two settings to their
    values. With `out`, the files are written there, their figure showing `statistic`, and an
    interrupted call resumes. `progress(done, total)` is called after each chunk, and may raise to
    cancel; without it, a notebook shows a bar. While a `scheduler` has no worker the study waits,
    and logs a warning that says so.
    """
    asked = as_scenario(scenario)
    spec = make_spec(name, asked, drops, methods, sweep, as_buildings(buildings, asked))
    kind, runner = KINDS[name], Runner(workers, scheduler)
    check_statistic(statistic)
    folder = None if out is None else make_folder(out)
    plan = Plan(tuple(kind.cases(spec)), spec.drops, spec.buildings)
    with sampled(plan, runner, folder, progress) as samples:
        result = Study(spec, kind.report(spec, samples))
        if folder:
            result.save(folder, statistic)
    return result
