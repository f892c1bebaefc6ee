"""Alternative: a half-duplex relay at the RIS's height, placed for the least total power."""

from functools import partial

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, length
from ris_core.methods.algorithm.placement import at_height, crowding_db, spread_places
from ris_core.methods.algorithm.search import zoom
from ris_core.methods.survey import best_place_m, needs_survey
from ris_core.physics.budget import equal_bands_hz, link_budget
from ris_core.physics.channel.geometry import search_axes
from ris_core.physics.channel.relay import Protocol
from ris_core.physics.links.relay import RelayLink
from ris_core.physics.sites.fleet import Fleet


def sketch(protocol: Protocol, scenario: Scenario, fleet: Fleet, places_m: Floats) -> RelayLink:
    """A relay needs nothing but its place, so this is exact."""
    return RelayLink(equal_bands_hz(scenario, fleet), places_m, protocol)


def design(protocol: Protocol, scenario: Scenario, fleet: Fleet) -> RelayLink:
    if needs_survey(scenario, fleet):
        place_m = best_place_m(scenario, fleet, partial(sketch, protocol))
        return sketch(protocol, scenario, fleet, place_m)

    def placed(some: Fleet, ground_m: Floats) -> RelayLink:
        relay_m = at_height(ground_m.reshape(-1, 2), scenario.height_m)
        return sketch(protocol, scenario, some, relay_m)

    def cost(ground_m: Floats) -> Floats:
        many = fleet.repeated(ground_m.shape[1])
        relay = placed(many, ground_m)
        total_dbm = np.minimum(link_budget(scenario, many, relay).total_dbm, 1e5)
        return np.asarray((total_dbm + crowding_db(many, relay.relay_m)).reshape(len(fleet), -1))

    axes = search_axes(scenario)
    places = spread_places(fleet, axes)
    start = places[np.arange(len(fleet)), cost(places).argmin(axis=1)]
    step = (20 + 0.08 * length(fleet.position_m).max(axis=1))[:, None] * np.ones(2)
    return placed(fleet, zoom(cost, start, step, 12, axes)[0])
