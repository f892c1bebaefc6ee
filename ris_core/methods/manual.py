"""The RIS where the user puts it, with the phases and bandwidths of `optimized`."""

import numpy as np

from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.methods.algorithm.alignment import choose_beams, steer
from ris_core.methods.method import Account
from ris_core.methods.optimize.designs import join
from ris_core.methods.optimize.problem import Problem, problems
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    place_m, designs = [scenario.ris_x_m, scenario.ris_y_m, scenario.height_m], []
    with one_thread():
        for problem in problems("manual", scenario, fleet):
            at = scenario, problem.fleet, np.tile(place_m, (len(problem.fleet), 1))
            steered = steer(*at, choose_beams(*at))
            tuned = problem.settable(problem.ideal.configure(steered))
            designs.append(problem.cheapest([tuned, steered]))
    return join(designs)


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    with one_thread():
        return Account(lower_bound_dbm=Problem(scenario, fleet).lower_bound_dbm(link))
