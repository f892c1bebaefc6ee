import csv
import io
import json
import logging
import signal
import subprocess
import sys
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np
import psutil
import pytest
from distributed import LocalCluster
from driver import free_port
from reference import random_fleet

from ris_core import STUDIES, InputError, Scenario, solve, study
from ris_core.methods import DIRECT, PAPER
from ris_core.studies import cluster, plan
from ris_core.studies.samples import TimeLeftEstimate

SMALL = {"drops": 600, "methods": ["paper"], "sweep": {"height_m": [100, 200]}}
COMMAND = [sys.executable, "-c", "from ris_core.cli import main; raise SystemExit(main())"]
ENDLESS_STUDY = [*COMMAND, "study", "height", "--drops", "100000"]


class StopError(Exception):
    pass


def stop_at(chunks):
    def report(done, _total):
        if done == chunks:
            raise StopError

    return report


@pytest.mark.parametrize("name", STUDIES)
def test_every_study_writes_its_files(cli, tmp_path, name):
    more = ["--sweep", "height_m=100,200", "--sweep", "bandwidth_mhz=20:60:3"] * (name == "sweep")
    more += ["--sweep", "distance_m=900", "--sweep", "max_gain_db=20"] * (name == "winners")
    if name == "rivals":
        more += ["--sweep", "distance_m=600", "--methods", "paper", "--set", "users=1"]
    data = cli("study", name, "--drops", 8, "--set", "seed=3", "--out", tmp_path, "--json", *more)
    assert data == json.loads((tmp_path / f"{name}.json").read_text())
    assert (data["drops"], data["scenario"]["seed"]) == (8, 3)
    rows = list(csv.DictReader(io.StringIO((tmp_path / f"{name}.csv").read_text())))
    assert len(rows) == len(data["rows"]) and rows[0]["version"] == data["version"]
    assert json.loads(rows[0]["scenario"]) == data["scenario"]
    assert ElementTree.parse(tmp_path / f"{name}.svg").getroot().tag.endswith("svg")
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert not list(tmp_path.glob(".*"))


def test_a_row_summarizes_single_solves():
    scenario = Scenario(geometry="full_3d", max_power_dbm=53)
    [row] = study("height", scenario, drops=30, methods=["paper"], sweep={"height_m": [170]}).rows
    results = [solve(scenario.replace(height_m=170, drop=drop)) for drop in range(30)]
    powers = np.array([result.total_power_dbm for result in results])
    assert [row[k] for k in ("p10_dbm", "median_dbm", "p90_dbm")] == pytest.approx(
        np.percentile(powers, [10, 50, 90])
    )
    assert row["mean_dbm"] == pytest.approx(10 * np.log10(np.mean(10 ** (powers / 10))))
    assert 0 < row["feasible_share"] == np.mean([result.feasible for result in results]) < 1
    assert row["full_array_share"] == np.mean([result.full_array for result in results])


def test_the_deviation_table_counts_uavs_outside_the_beam():
    [row] = study(
        "deviation-cdf", Scenario(geometry="full_3d"), drops=10, methods=["overhead"]
    ).rows
    results = [solve(Scenario(geometry="full_3d", drop=drop), "overhead") for drop in range(10)]
    sines = np.array([uav.sin_aod for result in results for uav in result.uavs])
    assert row["share_beyond"] == np.mean(abs(sines - 1000 / np.hypot(1000, 150)) > 0.8858 / 80) > 0


def test_the_partition_study_shows_what_algorithm_2_chooses():
    rows = study("partition", Scenario(geometry="full_3d")).rows
    [chosen] = [row for row in rows if row["chosen"]]
    result = solve(Scenario(geometry="full_3d", elements=400, drop=chosen["drop"]))
    assert [row["subarrays"] for row in rows] == [2, 3, 4, 5] and not result.full_array
    assert chosen["total_power_dbm"] == pytest.approx(result.total_power_dbm)


@pytest.mark.parametrize("seed", range(5))
def test_exhaustive_matches_a_brute_force_grid(seed):
    fleet = random_fleet(seed, 5)
    result = solve(Scenario(geometry="full_3d"), "exhaustive", uavs=fleet)
    radius = 0.1 * np.hypot(*fleet[:, :2].T).max()
    snr_noise = (
        (2 ** (fleet[:, 3] / 10) - 1)
        * 10**-17.4
        * 1e7
        / (16 * 10**0.8 * (10**-3.245 / 3.5**2) ** 2)
    )
    best = np.inf
    for x in np.linspace(0, radius, 21):
        for y in np.linspace(-1, 1, 21) * np.sqrt(max(radius**2 - x**2, 0)):
            rays = fleet[:, :3] - [x, y, 150]
            squared = (rays**2).sum(axis=1)
            turn = 0.1 * np.pi * (rays[:, 0] / np.sqrt(squared) - np.linspace(0.9, 1, 400)[:, None])
            gain = (np.sin(300 * turn) / np.sin(turn)) ** 2
            best = min(
                best, (snr_noise * squared * (x**2 + y**2 + 150**2) / gain).sum(axis=1).min()
            )
    assert result.total_power_dbm == pytest.approx(10 * np.log10(best), abs=0.03)
    assert result.ris_position_m[0] >= 0 and np.hypot(*result.ris_position_m[:2]) <= radius + 1e-9


def test_workers_give_identical_numbers():
    assert study("sweep", workers=2, **SMALL).to_dict() == study("sweep", **SMALL).to_dict()


def test_dask_gives_identical_numbers_with_a_worker_lost():
    options = SMALL | {"drops": 2000}
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as local:
        victim = psutil.Process(local.workers[0].pid)

        def kill_one(done, _total):
            if done == 2:
                victim.kill()

        result = study("sweep", scheduler=local.scheduler_address, progress=kill_one, **options)
        assert not victim.is_running()
    assert result.to_dict() == study("sweep", **options).to_dict()


@pytest.fixture
def dask():
    """A real scheduler with no worker, and the means to start processes that end with the test."""
    port, started = free_port(), []
    address = f"tcp://127.0.0.1:{port}"

    def start(*command):
        started.append(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        return started[-1]

    def node(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        return start(sys.executable, "-m", "dask", *words, *local)

    try:
        scheduler = node("scheduler", "--port", str(port))
        read_until(scheduler, "Scheduler at")
        yield SimpleNamespace(
            address=address,
            scheduler=scheduler,
            start=start,
            worker=lambda: node("worker", address, "--nthreads", "1", "--no-nanny"),
        )
    finally:
        for process in started:
            process.kill()
            process.communicate()


def read_until(process, words):
    """Standard error up to the first line that has `words`."""
    text = ""
    while words not in (line := process.stderr.readline()):
        assert line, text
        text += line
    return text + line


@pytest.mark.parametrize("fate", ["kill", "suspend"])
def test_a_study_outlives_its_last_worker(dask, caplog, fate):
    options, workers, reports = SMALL | {"drops": 3000}, [], []

    def send_help(record):
        if "No worker is left" in record.getMessage():
            workers.append(dask.worker())
        return True

    def lose_the_worker(done, _total):
        reports.append(done)
        if reports.count(1) == done == 1:
            getattr(psutil.Process(workers[-1].pid), fate)()

    logger = logging.getLogger(cluster.__name__)
    logger.addFilter(send_help)
    try:
        result = study("sweep", scheduler=dask.address, progress=lose_the_worker, **options)
    finally:
        logger.removeFilter(send_help)
    said = [record.getMessage() for record in caplog.records if record.name == logger.name]
    assert ["No worker" in text for text in said[:4]] == [True, False, True, False]
    assert "only with --out" in said[2] and "goes on" in said[3]
    assert len(reports) - len(set(reports)) == len(workers)
    assert result.to_dict() == study("sweep", **options).to_dict()


@pytest.mark.parametrize(
    ("end", "code", "words"), [("interrupt", 130, "interrupted"), ("scheduler", 2, "was lost")]
)
def test_a_wait_for_workers_is_told_and_ends_in_one_line(dask, tmp_path, end, code, words):
    worker = dask.worker()
    process = dask.start(*ENDLESS_STUDY, "--scheduler", dask.address, "--out", tmp_path)
    read_until(process, "%, about")
    worker.kill()
    said = read_until(process, "No worker is left")
    assert "Ctrl-C" in said and "the same --out, resumes" in said and "Traceback" not in said
    if end == "interrupt":
        process.terminate()
    else:
        dask.scheduler.kill()
    [last] = process.stderr.read().strip().splitlines()
    assert words in last and process.wait() == code
    assert list(tmp_path.rglob("*.bin"))


def test_only_running_workers_that_report_are_counted():
    def report(beat):
        states = {"well": (beat, "running"), "frozen": (1, "running"), "full": (beat, "paused")}
        return {
            name: {"last_seen": seen, "status": status, "nthreads": 2}
            for name, (seen, status) in states.items()
        }

    roster = cluster.Roster()
    roster.update(report(1), now=500)
    roster.update(report(2), now=501)
    assert roster.threads == {"well": 2, "frozen": 2}
    roster.update(report(3), now=500 + cluster.SILENT_WORKER_S)
    assert roster.threads == {"well": 2} and roster.stuck


def test_a_wait_does_not_count_toward_the_time_left(monkeypatch):
    clock = iter([0, 10, 3600, 3610])
    monkeypatch.setattr(
        "ris_core.studies.samples.time", SimpleNamespace(monotonic=lambda: next(clock))
    )
    pace = TimeLeftEstimate()
    said = [pace.describe(done, 10) for done in (0, 1, 1, 2)]
    assert said == ["0%", "10%, about 90 s left", "10%", "20%, about 80 s left"]


def test_an_interrupted_study_resumes_from_its_own_chunks_only(tmp_path, monkeypatch):
    def first_report(**options):
        reports = []
        rows = study(
            "sweep", out=tmp_path, progress=lambda *r: reports.append(r), **SMALL, **options
        ).rows
        return reports[0], rows

    with pytest.raises(StopError):
        study("sweep", out=tmp_path, progress=stop_at(2), **SMALL)
    assert [path.name for path in tmp_path.iterdir()] == [".chunks"]
    damaged = sorted(tmp_path.rglob("*.bin"))[0]
    damaged.write_bytes(damaged.read_bytes()[:-8])
    assert first_report(scenario=Scenario(elements=200))[0] == (0, 3)
    with monkeypatch.context() as patch:
        patch.setattr(plan, "__version__", "99")
        plan.code_version.cache_clear()
        assert first_report()[0] == (0, 3)
    plan.code_version.cache_clear()
    assert first_report() == ((1, 3), study("sweep", **SMALL).rows)


def test_ctrl_c_stops_every_worker(tmp_path):
    command = [*ENDLESS_STUDY, "--workers", "2", "--out", tmp_path]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while "left" not in (line := process.stderr.readline()):
            assert line
        children = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGTERM)
        assert process.wait(20) == 130
    alive = psutil.wait_procs(children, timeout=5)[1]
    assert children and all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
    assert {path.suffix for path in tmp_path.rglob("*") if path.is_file()} == {".bin"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("study powers", "did you mean power-cdf"),
        ("study height --drops 1000001", "1 to 1,000,000"),
        ("study sweep", "--sweep height_m"),
        ("study sweep --sweep height_m=50:400:999999999", "400 points"),
        ("study sweep --sweep height_m=50:400:30 --sweep elements=50:400:30", "400 points"),
        ("study sweep --sweep geometry=1,2", "numeric setting"),
        ("study sweep --sweep height_m=5,6", "height_m must be"),
        ("study height --sweep elements=5,6", "use the study sweep"),
        ("study deviation-cdf --methods direct", "no align point"),
        ("study height --workers 2 --scheduler x", "not allowed with"),
        ("study height --out pyproject.toml", "Choose another folder"),
    ],
)
def test_a_bad_study_is_refused_at_once(cli, arguments, words):
    assert words in cli(*arguments.split(), code=2)


def test_a_missing_scheduler_is_named():
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        study("height", scheduler=f"tcp://127.0.0.1:{free_port()}")


@pytest.mark.parametrize("city", ["none", "generated"])
def test_the_direct_link_is_solved_once_for_all_heights(city):
    scenarios = [Scenario(city=city, height_m=height_m) for height_m in (20, 300)]
    cases = tuple(plan.Case(one, method) for one in scenarios for method in (DIRECT, PAPER))
    chunks = plan.Plan(cases, 3).chunks()
    methods = sorted(case.method.name for chunk in chunks for case in chunk.cases)
    assert methods == ["direct", "paper", "paper"]
    found = study(
        "height", scenarios[0], drops=3, sweep={"height_m": [20, 300]}, methods=["direct"]
    )
    for row, scenario in zip(found.rows, scenarios, strict=True):
        alone = [solve(scenario.replace(drop=k), "direct").total_power_dbm for k in range(3)]
        assert row["median_dbm"] == pytest.approx(np.median(alone))
