"""An estimate of the optimized surface at many places at once. It needs no phases.

UAVs within a beamwidth share a beam, and separate beams share the gain. That makes the power about
(Σ A_m / √L_m)², with L_m the load around UAV m.
"""

import math
from dataclasses import replace

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, relative_power, row_sums, to_db
from ris_core.methods.optimize.levels import beam_efficiency, typical_phases
from ris_core.methods.solvers import split_bandwidth
from ris_core.physics.budget import Terms, equal_bands_hz
from ris_core.physics.hops import pose_at
from ris_core.physics.links.amplified import surface_kind
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet

_MOST_UAVS = 24
"""The overlaps grow as the square of this, so in a larger fleet a sample stands for all."""


def estimate_surface(scenario: Scenario, fleet: Fleet, places_m: Floats) -> SurfaceLink:
    """Return a link at each place with assumed gains, and a bandwidth split to suit them."""
    band_hz, all_on = equal_bands_hz(scenario, fleet), np.ones((1, scenario.total_elements))
    peak = np.full(band_hz.shape, scenario.total_elements**2 * beam_efficiency(scenario))
    # The phases matter only for the amplitudes, which set how much noise amplifiers pass on.
    phases_rad = typical_phases(scenario)[None] if scenario.phase_amplitude else 0 * all_on
    pose = pose_at(scenario, fleet, places_m)
    link = surface_kind(scenario)(band_hz, pose, phases_rad, all_on, assumed_gain=peak)
    sample = slice(None, None, math.ceil(band_hz.shape[1] / _MOST_UAVS))
    overlap = beam_overlap(scenario, link.slopes_cycles(scenario, fleet)[:, sample])

    def gain(terms: Terms) -> Floats:
        unit_power = relative_power(terms.unit_power_dbm[:, sample])
        root = np.sqrt(np.einsum("pmk,pk->pm", overlap, unit_power))
        share = root / row_sums(unit_power / root)
        if sample.step > 1:
            share = row_sums(unit_power) / row_sums(unit_power / share)
        return np.asarray(peak * np.minimum(share, 1))

    terms, whole_hz = link.terms(scenario, fleet), scenario.bandwidth_mhz * 1e6
    loss_db = terms.net_loss_db - to_db(gain(terms))
    split_hz = split_bandwidth(loss_db, fleet.demand_bps, whole_hz, steps=3)
    split_gain = gain(replace(terms, bandwidth_hz=split_hz))
    return replace(link, bandwidth_hz=split_hz, assumed_gain=split_gain)


def beam_overlap(scenario: Scenario, cycles: Floats) -> Floats:
    """Return (places, uavs, uavs): 1 for UAVs in one direction, and 0 for those far apart."""
    spread = np.zeros((*cycles.shape[:2], cycles.shape[1]))
    for axis, width in enumerate([scenario.elements, scenario.rows]):
        if width > 1:
            apart = cycles[:, :, None, axis] - cycles[:, None, :, axis]
            spread += ((apart - np.rint(apart)) * width) ** 2
    return np.asarray(np.exp(-1.5 * np.minimum(spread, 100)))
