"""Phases for elements that have few levels, or whose amplitude depends on their phase."""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, Ints, squared
from ris_core.physics.beamforming import amplitude, phasor

_FINE_BITS = 9
"""Stands in for continuous phases: it is within 0.0001 dB of them."""
_DIRECTIONS = 2048
_OFFSETS = 12
_ROUNDS = 40


def _levels(scenario: Scenario) -> tuple[Floats, Complexes]:
    """Return the phases that an element can take, and its weight at each."""
    count = 2 ** (scenario.phase_bits or _FINE_BITS)
    angles = 2 * np.pi * np.arange(count) / count
    return angles, phasor(angles) * (amplitude(angles) if scenario.phase_amplitude else 1)


def _steered_levels(scenario: Scenario) -> tuple[Floats, Floats]:
    """Return, for evenly spread wanted phases, the best level's phase and its part in the sum."""
    angles, levels = _levels(scenario)
    wanted = phasor(np.linspace(0, 2 * np.pi, 90, endpoint=False))
    parts = (wanted[:, None] * levels).real
    return angles[parts.argmax(axis=1)], parts.max(axis=1)


def beam_efficiency(scenario: Scenario) -> float:
    """Return the share of an ideal beam's gain that the elements reach."""
    return 1 if scenario.ideal_weights else float(_steered_levels(scenario)[1].mean() ** 2)


def typical_phases(scenario: Scenario) -> Floats:
    """Return (elements,) the levels that a steered beam takes."""
    chosen, count = _steered_levels(scenario)[0], scenario.total_elements
    return np.asarray(chosen[np.arange(count) * len(chosen) // count])


def fit_levels(
    scenario: Scenario, rows: Complexes, unit_power: Floats, starts_rad: list[Floats]
) -> Floats:
    """Return phases that the hardware can set, which cost no more than any start rounded."""
    angles, levels = _levels(scenario)
    count = len(levels)
    # The level that reaches farthest in each direction.
    table = (
        phasor(-2 * np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS)[:, None] * levels
    ).real.argmax(axis=1)

    def farthest(direction_rad: Floats) -> Ints:
        return np.asarray(
            table[np.rint(direction_rad * (_DIRECTIONS / 2 / np.pi)).astype(int) % _DIRECTIONS]
        )

    def cost(choice: Ints) -> float:
        return float((unit_power / squared(rows @ levels[choice])).sum())

    # A common phase changes no gain, but it does change what the levels make of the phases.
    period = 2 * np.pi / (1 if scenario.phase_amplitude else count)
    choices = [farthest(starts_rad[0] + period * k / _OFFSETS) for k in range(_OFFSETS)]
    choices += [np.rint(start * (count / 2 / np.pi)).astype(int) % count for start in starts_rad]
    choice = min(choices, key=cost)

    for _ in range(_ROUNDS):
        field = rows @ levels[choice]
        pull = (unit_power / squared(field) ** 2 * field.conj()) @ rows
        wanted = farthest(-np.angle(pull))
        change = levels[wanted] - levels[choice]
        # Switch the elements that gain most for the least change, as many of them as is best.
        merit = (pull * change).real / squared(change)
        order = np.argsort(-merit, kind="stable")[: np.count_nonzero(merit > 0)]
        fields = field[:, None] + np.cumsum(rows[:, order] * change[order], axis=1)
        costs = (unit_power[:, None] / squared(fields)).sum(axis=0)
        if not len(order) or costs.min() >= cost(choice) * (1 - 1e-6):
            break
        switched = order[: costs.argmin() + 1]
        choice[switched] = wanted[switched]
    return np.asarray(angles[choice])
