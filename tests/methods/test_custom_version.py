"""The version of a function follows all that it depends on, and nothing else."""

import importlib
import os
import subprocess
import sys
import threading

import pytest

from ris_core.methods.custom_pickling import version_of

CELL = """
import functools, logging, re
from dataclasses import dataclass
import numpy as np

GAIN, TABLE, WORDS, UNUSED = 1.0, np.arange(5000.0), {"a", "b", "c"}, 0
LOG, PATTERN, RNG = logging.getLogger("mine"), re.compile("x+"), np.random.default_rng(5)

@functools.cache
def cached(n):
    return n * 2

@np.vectorize
def wrapped(n):
    return n * 3

@np.errstate(all="ignore")
def quiet(n):
    return n * 4

def helper(n):
    return helper(n - 1) if n else [GAIN * k for k in TABLE]

@dataclass
class Model:
    size: int = 6

    @property
    def twice(self):
        return self.size + 7

def make(offset):
    model = Model(8)

    def inner(problem, steps=9, *, rate=10):
        LOG.info(PATTERN, WORDS, RNG)
        return np.sin(offset + model.twice + helper(11) + cached(1) + wrapped(1) + quiet(1))

    return inner

method = functools.partial(make(12), steps=13)
"""


def version(cell):
    exec(cell, names := {"__name__": "__main__"})
    return version_of(names["method"])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((f"n * {k}", "n * 0") for k in (2, 3, 4)),
        ("= 1.0", "= 1.5"),
        ("np.arange(5000.0)", "np.arange(5000.0) * (np.arange(5000) != 2500)"),
        ('"c"', '"d"'),
        ("x+", "y+"),
        ("rng(5)", "rng(0)"),
        ("+ 7", "- 7"),
        ("Model(8)", "Model(0)"),
        ("steps=9", "steps=0"),
        ("rate=10", "rate=0"),
        ("helper(11)", "helper(0)"),
        ("make(12)", "make(0)"),
        ("steps=13", "steps=0"),
        ("np.sin", "np.cos"),
    ],
)
def test_any_part_changes_it(old, new):
    assert CELL.count(old) == 1
    assert version(CELL) == version(CELL) != version(CELL.replace(old, new))


def test_lines_comments_unused_globals_and_the_process_do_not():
    edited = "# A note.\n\n" + CELL.replace('"c"}, 0', '"c"}, 1')
    code = f"{edited}\nfrom {version_of.__module__} import version_of\nprint(version_of(method))"
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
        assert printed.strip() == version(CELL)


@pytest.mark.parametrize(
    "cell",
    [
        "import beside\nmethod = lambda problem: beside.gain()",
        "from beside import gain\nmethod = lambda problem: gain()",
        "def method(problem):\n    from beside import gain\n    return gain()",
    ],
)
def test_it_follows_a_module_beside_the_notebook(cell, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    versions = []
    for gain in ("1", "22", "1"):
        (tmp_path / "beside.py").write_text(f"def gain():\n    return {gain}\n")
        importlib.invalidate_caches()
        versions.append(version(cell))
        del sys.modules["beside"]
    assert versions[0] == versions[2] != versions[1]


def test_what_cannot_be_read_never_matches():
    lock = threading.Lock()

    def method(problem):
        return lock

    assert version_of(method) != version_of(method)
