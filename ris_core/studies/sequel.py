"""The numeric claims of the sequel on an amplifying surface, measured.

Only what the sequel says is typed here. Its total is read in two ways: as printed, with the power
that the elements draw themselves, and without.
"""

from collections.abc import Iterator

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import NOISE_DBM_PER_HZ, Floats, add_db, to_db
from ris_core.methods import PAPER
from ris_core.studies.claims import Claim, bootstrap_indices, within_1_db
from ris_core.studies.plan import Case
from ris_core.studies.samples import Samples
from ris_core.studies.statistics import quantiles

_LIMIT_DBM = 20
_NOISE_DBM = -80
"""The sequel gives no bandwidth for it; we take the whole band."""
_SAVINGS_DB = (
    ("at 800 m", {"distance_m": 800}, 32.20),
    ("at 1,200 m", {"distance_m": 1200}, 30.17),
    ("at N = 120", {"elements": 120}, 36.11),
    ("at N = 300", {"elements": 300}, 30.98),
)


def sequel_scenario(geometry: str) -> Scenario:
    """Return the scenario of the sequel's table of parameters, without its two power limits."""
    scenario = Scenario(geometry=geometry, height_m=180, max_gain_db=40)
    thermal_dbm = NOISE_DBM_PER_HZ + float(to_db(scenario.bandwidth_mhz * 1e6))
    return scenario.replace(noise_figure_db=_NOISE_DBM - thermal_dbm)


def cases(geometry: str) -> list[Case]:
    """Return the cases that the claims need: each point with an amplifying and a passive RIS."""
    points = [sequel_scenario(geometry).replace(**change) for _, change, _ in _SAVINGS_DB]
    return [Case(s, PAPER) for one in points for s in (one, one.replace(max_gain_db=None))]


def _own_draw_dbm(scenario: Scenario) -> Floats:
    return to_db([scenario.total_elements * scenario.amplifier_power_mw])


def claims(samples: Samples, geometry: str, drops: int) -> Iterator[Claim]:
    """Yield the sequel's claims, measured in one geometry."""
    base, picks = sequel_scenario(geometry), bootstrap_indices(drops)

    def median_dbm(scenario: Scenario) -> Floats:
        return quantiles(samples[Case(scenario, PAPER)]["paper_estimate_dbm"][picks], 0.5)

    for where, change, stated_db in _SAVINGS_DB:
        scenario = base.replace(**change)
        passive, radiated = median_dbm(scenario.replace(max_gain_db=None)), median_dbm(scenario)
        text, stated = f"Saving over passive {where}", f"{stated_db:.2f}"
        near = within_1_db(stated_db)
        printed = add_db(radiated, _own_draw_dbm(scenario))
        # A fixed draw does not scale with the demand, so this saving rests on the calibration.
        yield Claim(f"{text}, as printed (dB)", stated, near, passive - printed, calibrated=True)
        yield Claim(f"{text}, without the elements' draw (dB)", stated, near, passive - radiated)

    radiated, own_dbm, low = median_dbm(base), _own_draw_dbm(base), (-np.inf, 10)
    # No calibration can bring the total under the elements' own draw.
    curable = bool(own_dbm[0] < low[1])
    yield Claim("Total, as printed (dBm)", "below 10", low, add_db(radiated, own_dbm), curable)
    yield Claim("Total, without the elements' draw (dBm)", "below 10", low, radiated, True)
    yield Claim(
        "Own draw of 300 elements (dBm)", f"within {_LIMIT_DBM}", (-np.inf, _LIMIT_DBM), own_dbm
    )
