"""Each package of the library imports only from those before it."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

CORE = Path(__file__).parents[1] / "ris_core"
LAYERS = ["base", "files", "physics", "methods", "solver", "views", "studies", "cli"]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}: a relative import would hide from this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_nothing_lies_outside_the_layers():
    entries = {path.name for path in CORE.iterdir() if path.is_file() or any(path.glob("*.py"))}
    assert entries == {*LAYERS, "__init__.py", "py.typed"}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_go_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    for path in (CORE / layer).rglob("*.py"):
        for name in imported(path):
            top, _, rest = name.partition(".")
            assert top not in ("components", "dash"), f"{path} imports {name}"
            assert top != "ris_core" or rest.split(".")[0] in allowed, f"{path} imports {name}"


def test_the_library_loads_nothing_heavy():
    heavy = "{'dash', 'matplotlib', 'pandas', 'plotly', 'pyproj', 'scipy'}"
    code = f"import sys, ris_core; print(*{heavy} & set(sys.modules), end='')"
    assert not subprocess.check_output([sys.executable, "-c", code])


@pytest.mark.parametrize("name", ["diagnosis", "verdict"])
def test_the_words_on_a_solution_compute_no_physics(name):
    path = CORE / "solver" / f"{name}.py"
    physics = [one for one in imported(path) if one.startswith("ris_core.physics")]
    assert all(one.rpartition(".")[2].isupper() for one in physics)  # only constants
    assert not re.search(r"link\.\w+\(", path.read_text(encoding="utf-8"))
