"""Figures and tables that go into a paper as they are."""

import json
import re
import shutil
import subprocess

import pytest

from ris_core import Scenario, study
from ris_core.views.charts import static
from ris_core.views.charts.spec import Axis, Chart, Series
from ris_core.views.latex import latex_table
from ris_core.views.report import Table

HOSTILE = r"[_a$\input{x}%&#^~<$"


@pytest.fixture(scope="module")
def sweep():
    return study("height", Scenario(seed=4), drops=6, sweep={"height_m": [100, 200]})


def body(tex):
    lines = re.findall(r"\\midrule\n(.*?)\\bottomrule", tex, re.DOTALL)
    return [line.removesuffix(r" \\").split(" & ") for line in "".join(lines).splitlines()]


@pytest.mark.parametrize(("charts", "inches"), [(1, 3.5), (2, 7.16)])
def test_a_pdf_is_vectors_of_a_columns_or_a_pages_width(charts, inches):
    sweep = {"height_m": [100, 200], "elements": [100, 200]}
    found = study("sweep", drops=2, sweep=sweep, methods=["paper", "overhead"][:charts])
    medians = [row["median_dbm"] for row in found.rows]
    assert {chart.heat.range for chart in found.charts()} == {(min(medians), max(medians))}
    pdf = found.export("pdf")
    width_pt = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1])
    assert width_pt == pytest.approx(72 * inches)
    assert b"/Subtype /Image" not in pdf and b"/Type3" not in pdf and b"/FontFile2" in pdf


def test_lines_differ_without_color_and_names_stay_text(monkeypatch):
    from matplotlib.figure import Figure

    drawn, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: [drawn.append(f), save(f, *a, **k)])
    names = ["_private", r"$\nonsense$", "plain"]
    series = [Series(name, range(50), range(50), "#ffe000") for name in names]
    static.render([Chart(Axis("x"), Axis("y"), series)], "pdf")
    [axes] = drawn[0].axes
    assert len({line.get_marker() for line in axes.lines}) == 3
    assert all(sum(line.get_color()) / 3 < 0.5 for line in axes.lines)
    texts = [text.get_text().replace(r"\$", "$") for text in axes.get_legend().get_texts()]
    assert texts == names


@pytest.mark.parametrize("statistic", ["median", "mean"])
def test_the_table_has_the_studys_numbers_and_origin(sweep, statistic):
    tex = sweep.export("tex", statistic).decode()
    levels = [f"{row[f'{statistic}_dbm']:.1f}" for row in sweep.rows]
    assert body(tex) == [["100", *levels[:4]], ["200", *levels[4:]]]
    origin = json.loads(tex.splitlines()[0].partition(". ")[2])
    assert json.loads(origin["scenario"])["seed"] == 4


def test_a_large_table_goes_on_in_more_floats():
    rows = [[str(row), *(f"{row}.{column:08}" for column in range(14))] for row in range(50)]
    tex = latex_table(Table(["n", *"abcdefghijklmn"], rows), "Large.", "tab:large")
    assert tex.count(r"\caption") == 4 and tex.count(r"\label") == 1
    assert sorted(cell for row in body(tex) for cell in row[1:]) == sorted(
        cell for row in rows for cell in row[1:]
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_sets_them_within_the_column(sweep, tmp_path):
    sweep.save(tmp_path)
    odd = latex_table(Table([HOSTILE, "ξ (°)"], [[HOSTILE, "−∞"]] * 2), HOSTILE, "tab:odd")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,graphicx}"
        r"\usepackage[textwidth=7.17in,columnsep=0.16in]{geometry}\begin{document}"
        rf"\input{{height}}\noindent\includegraphics{{height.pdf}}{odd}\end{{document}}"
    )
    run = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True)
    assert run.returncode == 0 and b"Overfull" not in run.stdout
