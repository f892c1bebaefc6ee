"""The manual keeps up with the code."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ris_core
from ris_core.cli.solve import settings_table
from ris_core.views.report import markdown

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


def anchors(path):
    headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_table_of_settings_is_current():
    written = [line for line in read(ROOT / "docs/settings.md").splitlines() if line[:1] == "|"]
    assert written == markdown(settings_table()).splitlines()


def test_the_reference_has_everything_public():
    reference = read(ROOT / "docs/api.md")
    for name in ris_core.__all__:
        assert re.search(rf"`{name}`|::: ris_core\.{name}$", reference, re.MULTILINE), name


def test_the_tutorial_runs_as_shown(examples, tmp_path, monkeypatch):
    shutil.copytree(examples, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(ROOT / "docs/tutorial.md"), False, encoding="utf-8")
    assert tried and not failed
    assert (tmp_path / "town.html").is_file() and (tmp_path / "results/power-cdf.pdf").is_file()


def test_the_citation_has_the_version():
    assert f"\nversion: {ris_core.__version__}\n" in read(ROOT / "CITATION.cff")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", read(page)):
        target = page.parent / name if name else page
        assert target.is_file(), name
        assert not anchor or anchor in anchors(target), anchor


def test_the_architecture_names_real_files():
    text = read(ROOT / "docs/architecture.md").replace("components/panels/powers.py", "")
    files = [
        path.as_posix()
        for top in ("ris_core", "components", "assets", "tests")
        for path in (ROOT / top).rglob("*.*")
    ]
    for name in re.findall(r"`([\w/]+\.(?:py|js))`", text):
        assert any(path.endswith(f"/{name}") for path in files), name


def test_the_architectures_panel_draws():
    [code] = re.findall(r"```python\n(.*?)```", read(ROOT / "docs/architecture.md"), re.DOTALL)
    use = """
from calls import ask, figure
reply = ask("powers", settings={"height_m": 200}, page={"unit": "mW"})
print(sum(figure(reply, "powers")["data"][0]["y"]))"""
    paths = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests")])}
    total_mw = float(
        subprocess.check_output(
            [sys.executable, "-c", "__package__ = 'components.panels'\n" + code + use], env=paths
        )
    )
    assert total_mw == pytest.approx(
        10 ** (ris_core.solve(ris_core.Scenario(height_m=200)).total_power_dbm / 10)
    )


def test_the_model_names_real_functions():
    for module, names in re.findall(r"`([\w/]+\.py)`: (.*) \|", read(ROOT / "docs/model.md")):
        for name in re.findall(r"`(\w+)`", names):
            assert f"def {name}(" in read(ROOT / "ris_core" / module), name
