"""The beam's curves are those of the phases that a result hands out."""

import numpy as np
import pytest

from ris_core import Scenario, solve
from ris_core.views.figures.beam import beam_chart


@pytest.mark.parametrize("hardware", [{}, {"phase_bits": 2}, {"phase_amplitude": True}])
@pytest.mark.parametrize("drop", range(4))
def test_each_curve_is_the_plain_sum_over_its_elements(hardware, drop):
    result = solve(Scenario(geometry="full_3d", elements=700, drop=drop, **hardware))
    curves = {series.name: series for series in beam_chart(result).series}
    runs = {"Coherent sum": slice(None)} | {
        f"Sub-{number}": slice(part.first_element, part.first_element + part.elements)
        for number, part in enumerate(result.subarrays, 1)
    }
    assert len(runs) > 2
    incoming = result.ris_position_m[0] / np.linalg.norm(result.ris_position_m)
    weights = result.amplitudes * np.exp(1j * result.phases_rad)
    for name, run in runs.items():
        cycles = result.scenario.spacing_wavelengths * (curves[name].x - incoming)
        field = np.exp(2j * np.pi * np.outer(cycles, np.arange(700)[run])) @ weights[run]
        assert 10 ** (curves[name].y / 20) == pytest.approx(np.abs(field), rel=1e-3, abs=1e-6)
