"""A researcher's own methods, as the tests use them."""

import numpy as np

from ris_core import Design


def blend(problem):
    place = (15.0, -5.0, problem.scenario.height_m)
    links = problem.channels(place)
    cascades = links.ris_to_uavs * (links.source_to_ris @ links.precoder)
    return Design(ris_position_m=place, phases_rad=-np.angle(cascades.sum(axis=0)))


def uneven(problem):
    """Uses every field, and the drop's own random numbers."""
    scenario, first = problem.scenario, blend(problem)
    rng = np.random.default_rng([scenario.seed, scenario.drop])
    shares = problem.demands_mbps / problem.demands_mbps.sum()
    amplitudes = rng.uniform(0.5, 1, scenario.total_elements)
    bands_mhz = 0.9 * scenario.bandwidth_mhz * shares
    return Design(first.ris_position_m, first.phases_rad - 7, amplitudes, bands_mhz)
