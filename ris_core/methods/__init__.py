"""The methods. Each only decides; `budget.link_budget` scores them all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ris_core.design import AnyDesign
from ris_core.errors import unknown
from ris_core.fleet.fleet import Fleet
from ris_core.methods import direct, exhaustive, midpoint, optimized, overhead, paper, relay
from ris_core.scenario import Scenario


@dataclass(frozen=True)
class Method:
    """A method, with the color and line style it has in every figure."""

    design: Callable[[Scenario, Fleet], AnyDesign]
    label: str
    help: str
    color: str
    dash: str
    aligns: bool = True
    """It steers at align points."""
    has_ris: bool = True
    effort: float = 1
    """Roughly the time a drop takes, relative to `paper`. It sizes units of work."""


# Okabe and Ito's colors, which color-blind readers can tell apart.
# fmt: off
REGISTRY = {
    "paper": Method(
        paper.design, "Paper", "Algorithm 2 of Jeon et al.", "#0072B2", "solid"),
    "midpoint": Method(
        midpoint.design, "Midpoint", "RIS halfway to the region.", "#E69F00", "dash"),
    "overhead": Method(
        overhead.design, "Overhead", "RIS above the source, aimed at the center.", "#009E73",
        "dashdot"),
    "direct": Method(
        direct.design, "Direct", "No RIS: straight through the city.", "#CC79A7", "dot",
        aligns=False, has_ris=False),
    "exhaustive": Method(
        exhaustive.design, "Exhaustive", "The best steered full array near the source.", "#7d7d7d",
        "longdash", effort=5),
    "optimized": Method(
        optimized.design, "Optimized", "Every phase, the bandwidths and the position.", "#D55E00",
        "solid", aligns=False, effort=50),
    "df_relay": Method(
        partial(relay.design, "df"), "DF relay", "Half-duplex decode-and-forward, best placed.",
        "#56B4E9", "longdashdot", aligns=False, has_ris=False, effort=5),
    "af_relay": Method(
        partial(relay.design, "af"), "AF relay", "Half-duplex amplify-and-forward, best placed.",
        "#B0A000", "dash", aligns=False, has_ris=False, effort=5),
}
# fmt: on
BASELINES = ("paper", "midpoint", "overhead", "direct")
"""The methods that the paper compares."""


def find_method(name: object) -> Method:
    """The method called `name`, or an `InputError`."""
    if not isinstance(name, str) or name not in REGISTRY:
        raise unknown("method", name, REGISTRY)
    return REGISTRY[name]
