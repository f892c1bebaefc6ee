"""What we write means the same in other programs."""

import csv
import io
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat

from ris_core.files.matlab import to_mat
from ris_core.files.write import to_csv

LABELS = ["Süd", "Łódź", "東京", "🚁 1", "plain"]
DATA = {"labels": LABELS, "rest": {"grid": [[1, 2, 3], [4, 5, 6]], "on": True, "none": None}}


@pytest.mark.parametrize("label", ["a;=1+1;", "a\t=1+1", "a|@x", "a +1", 'a";=1+1;', "a\n=1+1"])
@pytest.mark.parametrize("separator", ",;\t| ")
def test_no_separator_turns_a_label_into_a_formula(label, separator):
    text = to_csv([{"label": label, "x_m": 1}]).decode()
    _, row = csv.reader(io.StringIO(text), delimiter=separator)
    assert row[0].startswith(label) and not any(cell[:1] in tuple("=+@") for cell in row)


def test_scipy_reads_our_mat_file():
    data = loadmat(io.BytesIO(to_mat(DATA)), simplify_cells=True)
    assert list(data["labels"]) == LABELS and data["rest"]["on"] == 1
    assert np.array_equal(data["rest"]["grid"], DATA["rest"]["grid"])
    assert data["rest"]["none"].size == 0


def test_text_is_utf_16_as_matlab_writes_it():
    assert "Łódź".encode("utf-16-le") in to_mat(DATA)


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="Octave is not installed")
def test_octave_reads_whole_labels(tmp_path):
    (tmp_path / "d.mat").write_bytes(to_mat(DATA))
    script = r'load d.mat; printf("%s\n", labels{:}); disp(rest.grid(2, 1))'
    run = subprocess.run(["octave-cli", "--eval", script], cwd=tmp_path, capture_output=True)
    assert run.stdout.decode().splitlines() == [*LABELS, "4"]
