"""Benchmark: no RIS."""

from ris_core.base.scenario import Scenario
from ris_core.physics.budget import equal_bands_hz
from ris_core.physics.links.direct import DirectLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> DirectLink:
    return DirectLink(equal_bands_hz(scenario, fleet))
