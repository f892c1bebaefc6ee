"""The RIS where the user puts it, with the phases and bandwidths of `optimized`."""

import numpy as np

from ris_core.base.processes import one_thread
from ris_core.base.scenario import Scenario
from ris_core.methods.algorithm.alignment import choose_beams, steer
from ris_core.methods.method import Account
from ris_core.methods.optimize.drop import Problem, check_size, stack
from ris_core.physics.links.surface import SurfaceLink
from ris_core.physics.sites.fleet import Fleet


def design(scenario: Scenario, fleet: Fleet) -> SurfaceLink:
    check_size("manual", scenario, fleet)
    ris_m = np.tile([scenario.ris_x_m, scenario.ris_y_m, scenario.height_m], (len(fleet), 1))
    steered = steer(scenario, fleet, ris_m, choose_beams(scenario, fleet, ris_m))
    designs = []
    with one_thread():
        for drop, count in enumerate(fleet.counts):
            problem, start = Problem(scenario, fleet.one(drop)), steered.one(drop, count)
            tuned = problem.settable(problem.ideal.configure(start))
            designs.append(min(tuned, start, key=problem.total_dbm))
    return stack(designs, fleet)


def account(scenario: Scenario, fleet: Fleet, link: SurfaceLink) -> Account:
    with one_thread():
        return Account(lower_bound_dbm=Problem(scenario, fleet).lower_bound_dbm(link))
