"""The RIS where the user puts it, with the phases and bandwidths of `optimized`."""

import numpy as np

from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.methods.algorithm.alignment import choose_beams, steer
from ris_core.methods.method import Account
from ris_core.methods.optimize.designs import join
from ris_core.methods.optimize.optimizer import Optimizer, optimizers
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    place_m, designs = [scenario.ris_x_m, scenario.ris_y_m, scenario.height_m], []
    with one_thread():
        for optimizer in optimizers("manual", scenario, fleet):
            at = scenario, optimizer.fleet, np.tile(place_m, (len(optimizer.fleet), 1))
            steered = steer(*at, choose_beams(*at))
            tuned = optimizer.settable(optimizer.ideal.configure(steered))
            designs.append(optimizer.cheapest([tuned, steered]))
    return join(designs)


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    with one_thread():
        return Account(lower_bound_dbm=Optimizer(scenario, fleet).lower_bound_dbm(link))
