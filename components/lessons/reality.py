"""Lessons on real surfaces."""

from functools import lru_cache

import numpy as np

from ris_core.base.units import Floats, format_db
from ris_core.methods import PAPER
from ris_core.solver.result import Step
from ris_core.solver.scenario_file import ScenarioFile
from ris_core.views.charts.spec import GRAY, Axis, Chart, Rule, Series, method_series, part_color
from ris_core.views.figures.steps import waterfall_chart

from ..request import solved
from .lesson import (
    DEFAULTS,
    Equation,
    Lesson,
    Steps,
    View,
    changed,
    ideal,
    more_or_less,
    power_axis,
    power_dbm,
)

CAPS_DB = np.arange(0, 71, 2.5)
_ROUNDING = Equation(
    r"L \approx \left(\frac{\pi / 2^b}{\sin(\pi / 2^b)}\right)^2",
    {"L": "how many times more power rounding costs", "b": "the bits of each phase"},
)
_SHARES = Equation(
    r"P_\text{source} + P_\text{RIS} = \frac{a}{x} + b + c\,x",
    {
        r"P_\text{source}, P_\text{RIS}": "what each radiates",
        "x": "the amplification",
        "a": "the power with a passive RIS",
        "b": "a floor that no $x$ lowers",
        "c": "the noise that the RIS radiates at $x = 1$",
    },
)


def _hardware(subject: ScenarioFile, bits: int) -> View:
    subject = ideal(subject)
    stages: dict[str, dict[str, object]] = {
        "the paper's model": {"geometry": "in_plane"},
        "full 3D": {"geometry": "full_3d"},
        f"{bits}-bit phases": {"phase_bits": bits},
        "lossy elements": {"phase_amplitude": True},
    }
    levels_dbm = []
    for settings in stages.values():  # each stage keeps the changes before it
        subject = changed(subject, **settings)
        levels_dbm.append(power_dbm(subject))
    space, rounding, loss = map(more_or_less, np.diff(levels_dbm))
    overall = more_or_less(levels_dbm[-1] - levels_dbm[0])
    lines = [
        f"Full 3D needs {space}, rounding to {2**bits} phases {rounding}, and lossy elements "
        f"{loss}.",
        f"In all, that is {overall} than in the paper's model.",
    ]
    chart = waterfall_chart(list(map(Step, stages, levels_dbm)), PAPER, "Real")
    return View(_ROUNDING, lines, chart, subject)


def _hardware_answer() -> str:
    real = changed(DEFAULTS, geometry="full_3d")
    one, two = (power_dbm(changed(real, phase_bits=bits)) - power_dbm(real) for bits in (1, 2))
    return (
        f"With two bits the link needs {more_or_less(two)}, since no phase is over 45° off and "
        f"the waves still mostly add. With one bit it needs {more_or_less(one)}."
    )


@lru_cache(maxsize=16)
def _powers_against_cap(subject: ScenarioFile) -> Floats:
    """Return rows of total, source and surface power (dBm) and gain (dB) at each of `CAPS_DB`."""
    results = [changed(subject, max_gain_db=float(cap)).solve() for cap in CAPS_DB]
    keys = "total_power_dbm", "source_power_dbm", "surface_power_dbm", "amplifier_gain_db"
    return np.array([[getattr(result, key) for result in results] for key in keys], dtype=float)


def _amplifying(subject: ScenarioFile, cap_db: int) -> View:
    passive = ideal(subject)
    total, source, surface, _ = _powers_against_cap(passive)
    subject = changed(passive, max_gain_db=cap_db)
    result, before = solved(subject), power_dbm(passive)
    lines = [
        f"With a cap of {cap_db} dB, the source and the RIS radiate "
        f"{format_db(result.total_power_dbm)} dBm together: "
        f"{more_or_less(result.total_power_dbm - before)} than with a passive RIS.",
        "That leaves out what the amplifiers draw. Three built ones amplify by 8.5 to 12 dB.",
    ]
    series = [
        method_series(PAPER, CAPS_DB, total, name="Together", width=3),
        Series("Source", CAPS_DB, source, GRAY, "dash"),
        Series("RIS", CAPS_DB, surface, part_color(1), "dot"),
        Series("Your cap", [cap_db], [result.total_power_dbm], kind="markers", width=4),
    ]
    chart = Chart(
        Axis("Gain cap (dB)"),
        power_axis(total, source, surface, before + 8),  # room for the rule's label
        series,
        [Rule("y", before, "passive")],
    )
    return View(_SHARES, lines, chart, subject)


def _amplifying_answer() -> str:
    result = solved(changed(DEFAULTS, max_gain_db=float(CAPS_DB[-1])))
    return (
        f"No. The best amplification is {format_db(result.amplifier_gain_db or 0)} dB, which saves "
        f"{format_db(power_dbm(DEFAULTS) - result.total_power_dbm)} dB. More would add more at "
        "the RIS than it saves at the source, so the RIS stops there whatever the cap."
    )


HARDWARE = Lesson(
    "Hardware",
    "What real hardware costs",
    "The paper's trends appear in the in-plane geometry. A real RIS also responds to left and "
    "right, which spreads the UAVs across its beam. Real elements then offer only a few phases, "
    "and reflect weakly at some of them.",
    "At N = 300, two bits give only four phases. Does that cost nearer 1 dB or 6 dB?",
    _hardware_answer,
    ("RIS", "dB", "UAV", "dBm", "the paper", "beam", "geometry"),
    ("elements",),
    _hardware,
    Steps("Phase bits", 1, 6, 2, 1000),
)
AMPLIFYING = Lesson(
    "Amplifier",
    "An RIS that amplifies",
    "Let each element amplify by a factor x, up to a cap, and the source can send about x times "
    "less. But the RIS now radiates power of its own, and amplifies its own noise too. So at first "
    "each dB saves nearly a dB, and then the RIS's share sets a floor.",
    "At 1,000 m, raise the cap as far as it goes. Does more always help?",
    _amplifying_answer,
    ("RIS", "source", "gain", "dB", "dBm", "geometry"),
    ("distance_m", "geometry"),
    _amplifying,
    Steps("Gain cap (dB)", 0, 70, 10),
)
