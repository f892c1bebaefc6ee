"""The wheel works from any folder, with its assets."""

import subprocess
import sys
import tomllib
import urllib.request
import zipfile
from importlib.metadata import entry_points
from pathlib import Path

from driver import serve
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]


def test_the_wheel_serves_its_own_assets(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    (tmp_path / "site/components/static/marker.css").write_text("/* from the wheel */")
    with serve(workers=1, cwd=tmp_path, PYTHONPATH=str(tmp_path / "site")) as server:
        page = urllib.request.urlopen(server.url).read().decode()
        assert "marker.css" in page and "gate.js" in page
    for command in ("ris-backhaul", "ris-dashboard"):
        assert callable(entry_points(group="console_scripts")[command].load())


def test_requirements_pin_every_dependency():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    pinned = {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in pins}
    for line in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]:
        wanted = Requirement(line)
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier
