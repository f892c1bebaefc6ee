"""A user's function in studies: here, on workers and on Dask."""

import json
import subprocess
import sys
import threading
import traceback

import numpy as np
import pytest
from distributed import LocalCluster
from own_methods import blend, uneven

from ris_core import InputError, Scenario, read_buildings, solve, study

SMALL = {"drops": 30, "sweep": {"height_m": [120, 180]}}
SCRIPT = """
import functools, json, sys
import ris_core
import beside

@functools.cache
def east_m():
    return 15.0

def mine(problem):
    return beside.aim(problem, (east_m(), 0, problem.scenario.height_m))

def reach_m(result):
    return east_m() * result.served_share + beside.TWIST

beside.TWIST = 0.002  # in memory only, as after an edit in a notebook
own = {"uavs": [(900, 0, 50, 60), (1000, 90, 40, 70)], "drops": 12, "methods": [mine, "paper"]}
for where in ({}, {"workers": 2}, {"scheduler": sys.argv[1]}):
    found = ris_core.study("power-cdf", metric=reach_m, **own, **where)
    print(json.dumps([found.rows, found.samples().to_dict("list")]))
"""
BESIDE = """
import numpy as np
import ris_core

TWIST = 0

def aim(problem, place):
    links = problem.channels(place)
    cascade = links.ris_to_uavs[0] * (links.source_to_ris @ links.precoder)
    return ris_core.Design(place, TWIST * np.arange(len(cascade)) - np.angle(cascade))
"""


@pytest.fixture(scope="module")
def scheduler():
    local = {"host": "127.0.0.1", "dashboard_address": None}
    board = {"dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=2, scheduler_kwargs=board, **local) as dask:
        yield dask.scheduler_address


@pytest.mark.parametrize("town", [None, "town.geojson"])
def test_a_row_summarizes_single_solves(town, examples):
    site = {"buildings": town and read_buildings(examples / town)}
    [row] = study("power-cdf", drops=25, methods=uneven, **site).rows
    powers = [solve(Scenario(drop=drop), uneven, **site).total_power_dbm for drop in range(25)]
    assert row["method"] == "uneven" and row["full_array_share"] is None
    assert [row[key] for key in ("p10_dbm", "median_dbm", "p90_dbm")] == pytest.approx(
        np.percentile(powers, [10, 50, 90])
    )


def test_functions_get_their_own_names_and_lines():
    found = study("height", drops=2, methods=[blend, "paper", uneven, blend])
    assert found.to_dict()["methods"] == ["blend", "paper", "uneven"]
    series = found.charts()[0].series
    assert len({one.color for one in series}) == len({one.dash for one in series}) == 3
    with pytest.raises(InputError, match="Two functions are called '<lambda>'"):
        study("height", methods=[lambda problem: 1, lambda problem: 2])


def test_a_script_and_its_own_module_give_the_same_rows_everywhere(tmp_path, scheduler):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "beside.py").write_text(BESIDE)
    printed = subprocess.check_output([sys.executable, tmp_path / "script.py", scheduler])
    here, workers, dask = map(json.loads, printed.splitlines())
    assert here == workers == dask and here[0][0]["method"] == "mine"
    assert len(here[1]["reach_m"]) == 24


def test_outage_against_power_is_the_same_on_dask(scheduler):
    options = {"drops": 12, "methods": "df_relay", "sweep": {"max_power_dbm": [35, 40]}}
    here = study("outage", **options).samples()
    assert here.equals(study("outage", scheduler=scheduler, **options).samples())
    assert here.outage_at_limit.nunique() > 12


@pytest.mark.parametrize("runner", ["workers", "scheduler"])
def test_its_exceptions_come_back_from_workers(runner, scheduler):
    class OddError(Exception):
        def __init__(self, first, second):
            super().__init__(first + second)

    def failure(error):
        def fragile(problem):
            if problem.scenario.drop == 13:
                raise error()
            return blend(problem)

        where = {runner: 2 if runner == "workers" else scheduler}
        with pytest.raises((OSError, RuntimeError)) as caught:
            study("sweep", methods=[fragile], **SMALL, **where)
        shown = "".join(traceback.format_exception(caught.value))
        assert "in fragile" in shown and "fragile, on drop 13" in shown
        return caught.value

    assert isinstance(failure(lambda: FileNotFoundError("weights.npy")), FileNotFoundError)
    assert "OddError: ab" in str(failure(lambda: OddError("a", "b")))


def test_a_metrics_exception_is_not_taken_for_a_lost_scheduler(scheduler):
    def fragile(result):
        raise FileNotFoundError("weights.npy")

    with pytest.raises(FileNotFoundError) as caught:
        study("power-cdf", drops=1, methods="paper", metric=fragile, scheduler=scheduler)
    assert "metric fragile, on drop 0 with paper" in caught.value.__notes__[0]


def test_what_cannot_be_sent_is_said():
    lock = threading.Lock()
    with pytest.raises(InputError, match=r"cannot be sent to workers .*lock.*one worker"):
        study("power-cdf", drops=2, methods=[lambda problem: lock], workers=2)


def test_a_study_resumes_only_with_the_same_function(tmp_path):
    def make(twist):
        def twisted(problem):
            design = blend(problem)
            return type(design)(design.ris_position_m, design.phases_rad * twist)

        return twisted

    def stop(done, _total):
        if done == 2:
            raise KeyboardInterrupt

    def finish(method):
        counts = []
        run = {"out": tmp_path, "progress": lambda done, _: counts.append(done)}
        rows = study("sweep", methods=[method], **SMALL, **run).rows
        assert rows == study("sweep", methods=[method], **SMALL).rows
        return counts[0]

    with pytest.raises(KeyboardInterrupt):
        study("sweep", methods=[make(1)], out=tmp_path, progress=stop, **SMALL)
    assert [finish(make(0.99)), finish(make(1))] == [0, 2]
