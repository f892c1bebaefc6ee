"""Verdicts are fair both ways, and the manual counts them rightly."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from ris_core import STUDIES, Scenario, solve
from ris_core.studies.claims import Claim
from ris_core.studies.claims_table import VERDICTS, claim_row, judge, tally

ROOT = Path(__file__).parents[2]


def tables(path):
    """The rows of each table, as cells."""
    found = re.findall(r"(?:^\|.*\n)+", path.read_text(encoding="utf-8"), re.MULTILINE)
    return [[line[2:-2].split(" | ") for line in table.splitlines()[2:]] for table in found]


def counted(claims, column):
    return list(tally(row[column].partition(":")[0] for row in claims).values())


@pytest.mark.parametrize(
    ("interval", "verdict"),
    [
        ((0.2, 0.9), "agrees"),
        ((-0.5, 1.5), "agrees"),
        ((1.6, 3), "differs"),
        ((-3, -0.6), "differs"),
        ((-1.28, 2.01), "inconclusive"),
        ((1, 2), "inconclusive"),
        ((-1, 0), "inconclusive"),
        ((np.nan, np.nan), "inconclusive"),
    ],
)
def test_an_interval_must_be_wholly_in_or_out(interval, verdict):
    assert judge(interval, (-0.5, 1.5)) == verdict
    assert judge(interval, (-0.5, 1.5), "the calibration") == "cannot be judged"


@pytest.mark.parametrize(
    ("values", "options", "expected"),
    [
        ([12], {}, ("agrees", True, None)),
        ([20], {}, ("differs", False, None)),
        ([10, 20], {}, ("inconclusive", None, None)),
        ([], {}, ("cannot be judged", None, "no drop partitions")),
        ([12], {"calibrated": True}, ("cannot be judged", None, "the calibration")),
        ([20], {"calibrated": True}, ("cannot be judged", None, "the calibration")),
        ([12], {"swept": True}, ("cannot be judged", None, "our own sweep range")),
        ([20], {"swept": True}, ("cannot be judged", None, "our own sweep range")),
    ],
)
def test_a_row_gives_its_verdict_and_reason(values, options, expected):
    row = claim_row("in_plane", Claim("Saving", "12", (11, 13), np.array(values), **options))
    assert (row["verdict"], row["agrees"], row["reason"]) == expected


@pytest.mark.parametrize(
    ("least", "ours", "named", "refuted"),
    [
        (False, 20, [14], True),
        (False, 20, [12, 15], False),
        (False, 8, [5], False),
        (True, 5, [10], True),
        (True, 5, [12], False),
        (True, 15, [20], False),
    ],
)
def test_an_extreme_differs_only_if_no_range_could_mend_it(least, ours, named, refuted):
    options = {"swept": True, "named": np.array(named), "least": least}
    row = claim_row("in_plane", Claim("Saving", "12", (11, 13), np.array([ours]), **options))
    assert row["verdict"] == ("differs" if refuted else "cannot be judged")
    assert bool(row["note"]) == refuted


def test_reproduce_computes_and_counts_the_claims(cli, tmp_path):
    printed = cli("reproduce", "--drops", 12, "--workers", 1, "--out", tmp_path)
    data = json.loads((tmp_path / "claims.json").read_text(encoding="utf-8"))
    flat, real = (
        {row["claim"]: row for row in data["rows"] if row["geometry"] == geometry}
        for geometry in ("in_plane", "full_3d")
    )
    powers = [solve(Scenario(drop=drop)).paper_estimate_dbm for drop in range(12)]
    power = flat["Median power (dBm)"]
    assert power["ci_low"] < power["value"] == pytest.approx(np.median(powers))
    assert power["calibrated"] and power["agrees"] is None
    assert flat["Share of UAVs beyond it, paper"]["agrees"] is False
    gap = "Greatest gap to exhaustive search (% of watts)"
    assert (flat[gap]["reason"], real[gap]["verdict"]) == ("our own sweep range", "differs")
    assert len(list(tmp_path.rglob("*.svg"))) == 2 * STUDIES.index("sweep")

    counts, claims = tables(tmp_path / "claims.md")
    for line, rows in zip(counts, (flat, real), strict=True):
        found = {v: sum(row["verdict"] == v for row in rows.values()) for v in VERDICTS}
        assert data["counts"][line[0]] == found
        assert line[1:] == [*map(str, found.values()), "30"]
        assert line in map(str.split, printed.splitlines())
    for manual, made in zip(
        tables(ROOT / "docs/claims.md")[1:], [claims, *tables(tmp_path / "sequel.md")], strict=True
    ):
        assert [row[:2] for row in manual] == [row[:2] for row in made]

    sequel = {row["claim"]: row for row in data["sequel"] if row["geometry"] == "in_plane"}
    passive, amplified = (
        np.median(
            [
                solve(Scenario(height_m=180, drop=drop, **more)).paper_estimate_dbm
                for drop in range(12)
            ]
        )
        for more in ({}, {"max_gain_db": 40, "noise_figure_db": 17.0103})
    )
    printed_dbm = 10 * np.log10(10 ** (amplified / 10) + 300 * 0.417)
    for reading, total in (("as printed", printed_dbm), ("without the elements' draw", amplified)):
        saving = sequel[f"Saving over passive at N = 300, {reading} (dB)"]
        assert saving["value"] == pytest.approx(passive - total, abs=1e-3)
    assert sequel["Total, as printed (dBm)"]["verdict"] == "differs"
    assert "Own draw of 300 elements" in printed


def test_the_readme_and_the_manual_count_the_table():
    counts, claims, _ = tables(ROOT / "docs/claims.md")
    for line, column in zip(counts, (3, 5), strict=True):
        assert list(map(int, line[1:])) == [*counted(claims, column), len(claims)]
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    stated = re.search(
        r"Of (\d+) .*? in `in_plane`, (\d+) agree, (\d+) differ, (\d+) are inconclusive "
        r"and (\d+) cannot be judged",
        readme,
    )
    assert list(map(int, stated.groups())) == [len(claims), *counted(claims, 3)]
