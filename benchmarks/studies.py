"""Studies: a sweep, `reproduce`, scaling with drops and workers, and the beam pattern."""

import os
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

import numpy as np
from phased_array import array_factor_vectorized
from timing import seconds, show

from ris_core import study
from ris_core.physics.beamforming import array_factor


def command(*arguments):
    """(seconds, peak MB) of one run of `ris-backhaul`."""
    start, quiet = time.perf_counter(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(
        [Path(sys.executable).with_name("ris-backhaul"), *arguments], **quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def pattern():
    count, angles = 300, np.linspace(-np.pi / 2, np.pi / 2, 2001)
    weights = np.exp(1j * np.random.default_rng(0).uniform(0, 2 * np.pi, count))
    x = 0.1 * np.arange(count)

    def theirs(_):
        return array_factor_vectorized(angles, 0 * angles, x, 0 * x, weights, 2 * np.pi)

    def ours(_):
        return array_factor(weights, 0.1 * np.sin(angles))

    error = abs(ours(0) - theirs(0)).max()
    assert error < 1e-9
    ratio = seconds(theirs, 40) / seconds(ours, 400)
    name = f"phased-array-modeling {version('phased-array-modeling')}"
    show(f"Beam pattern against {name}", f"{ratio:.0f}×, within {error:.0e}", "20×")


def scaling():
    study("elements")
    show(
        "10 points, 1,000 drops, four methods",
        f"{seconds(lambda _: study('elements'), 3):.1f} s",
        "3 s",
    )
    with tempfile.TemporaryDirectory() as folder:
        show("`reproduce`", f"{command('reproduce', '--out', folder)[0]:.0f} s", "120 s")
    # The short run goes on both sides of the long one, since a machine's speed drifts.
    (before, _), (large, memory), (after, _) = (
        command("study", "power-cdf", "--drops", drops) for drops in ("10000", "100000", "10000")
    )
    small = (before + after) / 2
    show(
        "100,000 drops against 10,000",
        f"{large / small:.1f}× as long, {memory:.0f} MB",
        "11×, 1 GB",
    )
    one, two = (command("study", "elements", "--drops", "10000", "--workers", k)[0] for k in "12")
    show("Two workers against one, 10,000 drops", f"{one / two:.2f}×", "1.6×")


if __name__ == "__main__":
    pattern()
    scaling()
