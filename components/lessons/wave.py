"""The first lesson: the wave itself. `panels/wave.py` draws it."""

from ris_core.base.scenario import Scenario
from ris_core.base.units import format_db
from ris_core.views.figures.wave import RECEIVER, USUAL_ELEMENTS, mean_gain_db, read_receiver

from .lesson import Equation, Lesson

EQUATION = Equation(
    r"g = \left| \sum_{n=1}^{N} e^{\,j (\theta_n - 2\pi r_n / \lambda)} \right|^2",
    {
        "g": "gain",
        "N": "elements",
        r"e^{\,j (\ldots)}": "an arrow at that angle",
        r"\theta_n": "the phase of element $n$",
        "r_n": "the way by it, from source to receiver",
        r"\lambda": "wavelength",
    },
)


def _answer() -> str:
    def doubling_db(phases: str) -> str:
        small, large = (
            mean_gain_db(Scenario(), phases, count, read_receiver(RECEIVER))
            for count in (USUAL_ELEMENTS, 2 * USUAL_ELEMENTS)
        )
        return format_db(large - small)

    return (
        f"Steered, {doubling_db('steered')} dB: the chain is twice as long, and the gain is its "
        f"length squared. At random, {doubling_db('random')} dB on average: a wandering chain of "
        "twice the arrows gets only √2 times as far."
    )


WAVE = Lesson(
    "The wave",
    "What an RIS does",
    "Each element sends the source's wave on, and the receiver gets the sum. Draw each wave as an "
    "arrow whose angle is its phase. A mirror leaves the angles to the paths, and random phases "
    "scatter them. Steering turns every arrow the same way, wherever you drag the receiver.",
    f"Double N from {USUAL_ELEMENTS} to {2 * USUAL_ELEMENTS}. How many dB does that add with "
    "steered phases, and how many with random ones?",
    _answer,
    ("RIS", "source", "gain", "dB"),
    ("elements",),
    None,
)
