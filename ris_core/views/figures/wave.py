"""The wave off a short RIS and its elements' arrows, as data that browser/wave.js draws."""

import base64
import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ris_core.base.errors import InputError, SettingError, quote, unknown_name_error
from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, format_db, to_db
from ris_core.methods.baselines import draw_phases_rad
from ris_core.physics import wave
from ris_core.views.charts.interactive import numbers

PHASES = {"mirror": "Mirror", "random": "Random", "steered": "Steered"}
WAVE_SETTINGS = ("elements", "seed")
"""The settings that change the wave, and so can have a slider."""
USUAL_ELEMENTS, MOST_ELEMENTS = 16, 32
WIDTH, DEPTH = 44, 23
"""The size of the plane under the RIS, in wavelengths."""
SOURCE, RECEIVER = -15 - 16j, "5,17"
_SAMPLES = 5
"""Samples of the field per wavelength."""


def read_receiver(text: str) -> complex:
    """Return the receiver's point from "5,17": wavelengths right of the RIS's middle, and under."""
    try:
        right, under = map(float, text.split(","))
    except ValueError:
        right = under = math.nan
    if not (abs(right) <= WIDTH / 2 and 2 <= under <= DEPTH):
        raise InputError(
            f"receiver must be two numbers such as {RECEIVER}, from −{WIDTH // 2} to {WIDTH // 2} "
            f"and from 2 to {DEPTH}, not {quote(text)}."
        )
    return complex(right, -under)


def wave_elements(scenario: Scenario) -> int:
    """Return the scenario's N if it sets one, or else `USUAL_ELEMENTS`.

    The default N is far more than can be drawn.
    """
    count = scenario.elements if "elements" in scenario.model_fields_set else USUAL_ELEMENTS
    if count > MOST_ELEMENTS:
        text = f"elements must be from 1 to {MOST_ELEMENTS} for the wave, not {count:,}."
        raise SettingError(text, "elements")
    return count


def element_phases_rad(scenario: Scenario, phases: str, count: int, receiver: complex) -> Floats:
    """Return the phase of each element, (count,), for one of `PHASES`."""
    if phases == "mirror":
        return np.zeros(count)
    if phases == "random":
        return draw_phases_rad(scenario.seed, scenario.drop, count)
    if phases == "steered":
        return wave.path_phases_rad(count, SOURCE, receiver)
    raise unknown_name_error("phases", phases, PHASES)


def mean_gain_db(scenario: Scenario, phases: str, count: int, receiver: complex) -> float:
    """Return the gain at the receiver, averaged over all draws if the phases are random.

    In that average the cross terms cancel, which leaves N.
    """
    if phases == "random":
        return float(to_db(count))
    arrows = wave.phasors(element_phases_rad(scenario, phases, count, receiver), SOURCE, receiver)
    return float(to_db(abs(arrows.sum()) ** 2))


def wave_figure(scenario: Scenario, phases: str, receiver: complex) -> tuple[dict[str, Any], str]:
    """Return the picture's data, and a sentence on what twice the elements would do."""
    count = wave_elements(scenario)
    own_rad = element_phases_rad(scenario, phases, count, receiver)
    arrows = wave.phasors(own_rad, SOURCE, receiver)
    total = abs(arrows.sum())
    gain_db = float(to_db(total**2))
    adds = "1 arrow adds" if count == 1 else f"{count} arrows add"
    figure = {
        "plane": {"width": WIDTH, "depth": DEPTH, "samples": _SAMPLES},
        "field": _packed_field(own_rad),
        "elements": numbers(wave.element_x_wavelengths(count)),
        "source": [SOURCE.real, -SOURCE.imag],
        "receiver": [receiver.real, -receiver.imag],
        # All turn together as time passes, so they are shown when their sum points right.
        "arrows": numbers(np.angle(arrows * arrows.sum().conjugate()), 4),
        "sum": f"{adds} up to {total:.1f}: a gain of {format_db(gain_db)} dB",
    }
    gain_db, doubled_db = (mean_gain_db(scenario, phases, n, receiver) for n in (count, 2 * count))
    lead = "Averaged over all draws, the gain is" if phases == "random" else "The gain is"
    return figure, (
        f"{lead} {format_db(gain_db)} dB. With {2 * count} elements it would be "
        f"{format_db(doubled_db)} dB ({format_db(doubled_db - gain_db, signed=True)} dB)."
    )


def _packed_field(phases_rad: Floats) -> str:
    """Return the field in base 64: row by row, a signed byte for each real and imaginary part."""
    count = len(phases_rad)
    field = _element_waves(count) @ np.exp(1j * phases_rad).astype(np.complex64)
    # Brighter with N, but not so much that a few elements are too faint to see.
    strength = np.abs(field) / (0.36 * count**0.62)
    shown = 127 * np.tanh(strength**1.5) * field / np.maximum(np.abs(field), 1e-9)
    parts = np.stack([shown.real, shown.imag], axis=-1)
    return base64.b64encode(parts.round().astype(np.int8).tobytes()).decode()


@lru_cache(maxsize=4)
def _element_waves(count: int) -> NDArray[np.complex64]:
    """Return each element's wave on the plane, cached since a drag changes only the phases."""
    x, y = ((np.arange(side * _SAMPLES) + 0.5) / _SAMPLES for side in (WIDTH, DEPTH))
    points = (x - WIDTH / 2) - 1j * y[:, None]
    return wave.element_waves(count, SOURCE, points.ravel()).astype(np.complex64)
