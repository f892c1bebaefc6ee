"""What a notebook shows, in a real kernel too."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import plotly.graph_objects as go
import pytest
from nbclient import NotebookClient
from own_methods import blend

from ris_core import STUDIES, InputError, Scenario, plot, read_points, solve, study
from ris_core.studies.plotting import VIEWS
from ris_core.views.charts.interactive import to_plotly

ROOT = Path(__file__).parents[2]
HOSTILE = "<img src=x onerror=alert(1)>"
SHORT = {"winners": {"distance_m": 900, "max_gain_db": 10}, "city-height": {"height_m": 90}}
SHORT["rivals"] = {"distance_m": 600}
SLOW_WORK = """
import time
def slow(problem):
    time.sleep(0.06)
    return blend(problem)
ris_core.study("power-cdf", methods=[slow], drops=30)
ris_core.hardware_costs(method=slow);
"""


def test_displays_are_brief_and_escape_users_text(tmp_path):
    def named(problem):
        return blend(problem)

    named.__name__ = HOSTILE
    rows = "".join(f"{HOSTILE},{900 + k},0,40,1\n" for k in range(100))
    (tmp_path / "u.csv").write_text("name,x_m,y_m,height_m,demand_mbps\n" + rows)
    result = solve(method=named, uavs=read_points(tmp_path / "u.csv"))
    found = study("sweep", sweep={"height_m": "100:200:20"}, methods=[named], drops=1)
    for html in (result._repr_html_(), found._repr_html_()):
        assert "<img" not in html and "&lt;img" in html and html.count("<tr>") == 13
    assert f"{result.total_power_dbm:.2f} dBm".replace("-", "−") in result._repr_html_()
    shown = Scenario(phase_bits=2)._repr_html_()
    assert "phase_bits" in shown and "height_m" in shown and "sway_deg" not in shown


@pytest.mark.parametrize("name", STUDIES)
def test_a_studys_plot_has_all_of_the_pages_traces(name):
    sweep = {"height_m": [100, 200], "elements": [100, 200]} if name == "sweep" else None
    methods = ["paper", blend] if sweep or name == "rivals" else None
    sweep = SHORT.get(name, sweep)
    found = study(name, drops=2, sweep=sweep, methods=methods)
    figure, panels = plot(found), [to_plotly(chart) for chart in found.charts()]
    assert [list(trace.y) for trace in figure.data] == [
        trace["y"] for panel in panels for trace in panel["data"]
    ]
    assert len({trace.yaxis for trace in figure.data}) == len(panels)
    assert found._repr_html_().count("<tr>") > 1


@pytest.mark.parametrize("view", VIEWS)
def test_a_results_plot_is_the_pages_figure(view):
    result = solve(Scenario(city="generated", geometry="full_3d", elements=40, rows=4), blend)
    figure, drawn = plot(result, view), VIEWS[view](result)
    assert isinstance(figure, go.Figure)
    assert [trace.type for trace in figure.data] == [trace["type"] for trace in drawn["data"]]


def test_plot_refuses_anything_else():
    with pytest.raises(InputError, match="what solve or study returns"):
        plot(Scenario())
    with pytest.raises(InputError, match="allowed: median"):
        plot(study("xi"), "scene")


def test_the_example_notebook_runs_and_long_work_shows_progress(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "examples/own_method.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(SLOW_WORK))
    texts = []

    class Watching(NotebookClient):
        def process_message(self, msg, cell, cell_index):
            texts.append(msg["content"].get("data", {}).get("text/plain", ""))
            return super().process_message(msg, cell, cell_index)

    Watching(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", ())]
    assert sum("tex2jax_ignore" in data.get("text/html", "") for data in outputs) == 3
    assert sum("application/vnd.plotly.v1+json" in data for data in outputs) == 3
    assert "True" in texts
    for name in ("rate", "outage"):
        assert "blend" in (tmp_path / f"results/{name}.tex").read_text()
        assert (tmp_path / f"results/{name}.pdf").read_bytes().startswith(b"%PDF")
    assert any(re.search(r"#.*%, about \d+ s left", text) for text in texts)
    assert any("designs tried" in text for text in texts)
    assert not any(out["data"]["text/plain"] for out in notebook.cells[-1].outputs)


def test_the_manuals_page_runs_without_dash(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    page = (ROOT / "docs/workbench.md").read_text(encoding="utf-8")
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    code += "import sys; assert 'dash' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    assert (tmp_path / "results/height.pdf").is_file() and (tmp_path / "channels.mat").is_file()
