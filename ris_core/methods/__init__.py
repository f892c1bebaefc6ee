"""The methods. Each only decides; `link_budget` scores them all."""

from functools import partial

from ris_core.base.errors import InputError, unknown
from ris_core.methods import (
    direct,
    exhaustive,
    manual,
    midpoint,
    optimized,
    overhead,
    paper,
    random_phases,
    relay,
)
from ris_core.methods.custom import custom_method
from ris_core.methods.method import Method

# Okabe and Ito's colors, which color-blind readers can tell apart.
# fmt: off
PAPER = Method(
    "paper", paper.design, "Paper", "Algorithm 2 of Jeon et al.", "#0072B2", "solid", paper.account)
MIDPOINT = Method(
    "midpoint", midpoint.design, "Midpoint", "RIS halfway to the region.", "#E69F00", "dash",
    midpoint.account)
OVERHEAD = Method(
    "overhead", overhead.design, "Overhead", "RIS above the source, aimed at the center.",
    "#009E73", "dashdot")
DIRECT = Method(
    "direct", direct.design, "Direct", "No RIS: straight through the city.", "#CC79A7", "dot",
    aligns=False, has_ris=False, flies=False)
EXHAUSTIVE = Method(
    "exhaustive", exhaustive.design, "Exhaustive", "The best steered full array near the source.",
    "#7d7d7d", "longdash", effort=5)
OPTIMIZED = Method(
    "optimized", optimized.design, "Optimized", "Every phase, the bandwidths and the position.",
    "#D55E00", "solid", optimized.account, aligns=False, effort=50, batching=10, surveys=True)
DF_RELAY = Method(
    "df_relay", partial(relay.design, "df"), "DF relay",
    "Half-duplex decode-and-forward, best placed.", "#56B4E9", "longdashdot",
    aligns=False, has_ris=False, effort=5, surveys=True, sketch=partial(relay.sketch, "df"))
AF_RELAY = Method(
    "af_relay", partial(relay.design, "af"), "AF relay",
    "Half-duplex amplify-and-forward, best placed.", "#B0A000", "dash",
    aligns=False, has_ris=False, effort=5, surveys=True, sketch=partial(relay.sketch, "af"))
MANUAL = Method(
    "manual", manual.design, "Manual", "RIS where you put it, with optimized phases.", "#8C6D31",
    "dashdot", manual.account, aligns=False, effort=25, batching=5)
RANDOM = Method(
    "random", random_phases.design, "Random phases", "The paper's place, with unsteered elements.",
    "#8E6BBF", "dot", aligns=False, effort=3)
# fmt: on

BASELINES = (PAPER, MIDPOINT, OVERHEAD, DIRECT)
"""The methods that the paper compares."""
RELAYS = (DF_RELAY, AF_RELAY)
REGISTRY = {
    method.name: method for method in (*BASELINES, EXHAUSTIVE, OPTIMIZED, *RELAYS, MANUAL, RANDOM)
}


def find_method(name: object) -> Method:
    """The method for a name or a user's function. Past the edge, pass the method itself on."""
    if callable(name):
        method = custom_method(name)
        # Users' functions had the name `random` before the built-in method did.
        if method.name in REGISTRY and method.name != RANDOM.name:
            raise InputError(f"A built-in method is called {method.name}; rename your function.")
        return method
    if not isinstance(name, str) or name not in REGISTRY:
        raise unknown("method", name, REGISTRY)
    return REGISTRY[name]
