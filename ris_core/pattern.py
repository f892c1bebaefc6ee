"""A result's beam in directions other than its UAVs', for figures."""

import numpy as np

from ris_core.budget import surface_gain
from ris_core.channel.beam import array_gain, phasor
from ris_core.channel.geometry import sin_angle
from ris_core.design import Design
from ris_core.result import Result
from ris_core.units import Floats, to_db


def _design(result: Result) -> Design:
    assert isinstance(result.working.design, Design)
    return result.working.design


def gain_cut_db(result: Result, sines: Floats, elements: slice = slice(None)) -> Floats:
    """The gain of some or all of the elements at each sin-AoD."""
    design, scenario = _design(result), result.scenario
    weights = (design.amplitudes * phasor(design.phases_rad))[0, elements]
    turn = sines - sin_angle(scenario, design.ris_m)
    return to_db(array_gain(weights, np.asarray(scenario.spacing_wavelengths * turn)))


def gain_at_db(result: Result, targets_m: Floats) -> Floats:
    """The gain toward points (targets, 3)."""
    return to_db(surface_gain(result.scenario, _design(result), targets_m[None])[0])
