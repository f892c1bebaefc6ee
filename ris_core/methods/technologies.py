"""The five ways to reach the UAVs, on equal terms.

Each flying one surveys the same places up to the same height, and all five split the band as suits
them best. The methods `direct`, `df_relay` and `af_relay` on their own split it equally.
"""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats
from ris_core.methods import AF_RELAY, DF_RELAY, DIRECT, OPTIMIZED
from ris_core.methods.method import Method
from ris_core.methods.solvers import split_bandwidth
from ris_core.methods.survey import Estimate, best_place_m
from ris_core.physics.links.link import Link
from ris_core.physics.sites.fleet import Fleet

DEFAULT_CAP_DB = 10.0
"""Where a scenario has no amplifier: about what built surfaces reach."""


class Technology(NamedTuple):
    name: str
    label: str
    color: str
    method: Method
    amplifies: bool = False

    def changes(self, cap_db: float) -> dict[str, Any]:
        """Return the settings under which it competes."""
        return {"free_height": True, "max_gain_db": cap_db if self.amplifies else None}


def cap_of(scenario: Scenario) -> float:
    return DEFAULT_CAP_DB if scenario.max_gain_db is None else scenario.max_gain_db


def _with_best_bands(scenario: Scenario, fleet: Fleet, link: Link, steps: int = 60) -> Link:
    """Return `link` with the best split of the band, for gains that do not depend on it."""
    terms, whole_hz = link.terms(scenario, fleet), scenario.bandwidth_mhz * 1e6
    split_hz = split_bandwidth(terms.net_loss_db, terms.rate_bps, whole_hz, steps, fleet.mask)
    return replace(link, bandwidth_hz=np.where(fleet.mask, split_hz, link.bandwidth_hz))


def _estimate(plain: Estimate, scenario: Scenario, fleet: Fleet, places_m: Floats) -> Link:
    return _with_best_bands(scenario, fleet, plain(scenario, fleet, places_m), steps=3)


def _design_at(plain: Estimate, scenario: Scenario, fleet: Fleet, places_m: Floats) -> Link:
    return _with_best_bands(scenario, fleet, plain(scenario, fleet, places_m))


def _relay(plain: Estimate, scenario: Scenario, fleet: Fleet) -> Link:
    place_m = best_place_m(scenario, fleet, partial(_estimate, plain))
    return _design_at(plain, scenario, fleet, place_m)


def _direct(scenario: Scenario, fleet: Fleet) -> Link:
    return _with_best_bands(scenario, fleet, DIRECT.design(scenario, fleet))


def _tuned(method: Method, design: Any) -> Technology:
    tuned = replace(
        method,
        name=f"{method.name}, best bands",
        design=design,
        estimate=partial(_estimate, method.estimate),
        design_at=partial(_design_at, method.estimate),
    )
    return Technology(method.name, method.label, method.color, tuned)


TECHNOLOGIES = (
    Technology("passive_ris", "Passive RIS", OPTIMIZED.color, OPTIMIZED),
    Technology("amplifying_ris", "Amplifying RIS", "#7a3fc4", OPTIMIZED, amplifies=True),
    *(_tuned(relay, partial(_relay, relay.estimate)) for relay in (DF_RELAY, AF_RELAY)),
    _tuned(DIRECT, _direct),
)
