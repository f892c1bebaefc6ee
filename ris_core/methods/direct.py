"""Benchmark: no RIS."""

from ris_core.budget import equal_bands_hz
from ris_core.design import DirectDesign
from ris_core.fleet.fleet import Fleet
from ris_core.scenario import Scenario


def design(scenario: Scenario, fleet: Fleet) -> DirectDesign:
    return DirectDesign(equal_bands_hz(scenario, fleet))
