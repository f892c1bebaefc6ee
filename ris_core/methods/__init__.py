"""The methods. Each only decides; `link_budget` scores them all."""

from functools import partial

from ris_core.base.errors import InputError, unknown_name_error
from ris_core.methods import baselines, exhaustive, optimized, paper
from ris_core.methods.custom import custom_method
from ris_core.methods.method import Method

# Okabe and Ito's colors, which color-blind readers can tell apart.
# fmt: off
PAPER = Method(
    "paper", paper.design, "Paper", "Algorithm 2 of Jeon et al.", "#0072B2", "solid", paper.report)
MIDPOINT = Method(
    "midpoint", baselines.midpoint, "Midpoint", "RIS halfway to the region.", "#E69F00", "dash",
    baselines.midpoint_report)
OVERHEAD = Method(
    "overhead", baselines.overhead, "Overhead", "RIS above the source, aimed at the center.",
    "#009E73", "dashdot")
DIRECT = Method(
    "direct", baselines.direct, "Direct", "No RIS: straight through the city.", "#CC79A7", "dot",
    aligns=False, has_ris=False, flies=False, estimate=baselines.direct_at,
    design_at=baselines.direct_at)
EXHAUSTIVE = Method(
    "exhaustive", exhaustive.design, "Exhaustive", "The best steered full array near the source.",
    "#7d7d7d", "longdash", effort=5)
OPTIMIZED = Method(
    "optimized", optimized.design, "Optimized", "Every phase, the bandwidths and the position.",
    "#D55E00", "solid", optimized.report, aligns=False, effort=50, batching=10, surveys=True,
    design_at=optimized.manual_at)
DF_RELAY = Method(
    "df_relay", partial(baselines.relay, "df"), "DF relay",
    "Half-duplex decode-and-forward, best placed.", "#56B4E9", "longdashdot",
    aligns=False, has_ris=False, effort=5, surveys=True, estimate=partial(baselines.relay_at, "df"),
    design_at=partial(baselines.relay_at, "df"))
AF_RELAY = Method(
    "af_relay", partial(baselines.relay, "af"), "AF relay",
    "Half-duplex amplify-and-forward, best placed.", "#B0A000", "dash",
    aligns=False, has_ris=False, effort=5, surveys=True, estimate=partial(baselines.relay_at, "af"),
    design_at=partial(baselines.relay_at, "af"))
MANUAL = Method(
    "manual", optimized.manual, "Manual", "RIS where you put it, with optimized phases.", "#8C6D31",
    "dashdot", optimized.manual_report, aligns=False, effort=25, batching=5,
    design_at=optimized.manual_at)
RANDOM = Method(
    "random", baselines.random_phases, "Random phases",
    "The paper's place, with unsteered elements.", "#8E6BBF", "dot", aligns=False, effort=3)
# fmt: on

BASELINES = (PAPER, MIDPOINT, OVERHEAD, DIRECT)
"""The methods that the paper compares."""
RELAYS = (DF_RELAY, AF_RELAY)
REGISTRY = {
    method.name: method for method in (*BASELINES, EXHAUSTIVE, OPTIMIZED, *RELAYS, MANUAL, RANDOM)
}


def find_method(name: object) -> Method:
    """Return the method for a name or a user's function."""
    if callable(name):
        method = custom_method(name)
        # Users' functions had the name `random` before the built-in method did.
        if method.name in REGISTRY and method.name != RANDOM.name:
            raise InputError(f"A built-in method is called {method.name}; rename your function.")
        return method
    if not isinstance(name, str) or name not in REGISTRY:
        raise unknown_name_error("method", name, REGISTRY)
    return REGISTRY[name]
