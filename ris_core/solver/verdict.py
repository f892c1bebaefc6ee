"""Whether a design works: within the power limit, and in spite of what the total leaves out."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ris_core.base.units import format_db
from ris_core.physics.links.impairments import NEAR_FIELD_WARNING_DB
from ris_core.solver.solution import Solution

Verdict = Literal["feasible", "feasible_in_model", "infeasible"]

MOST_OUTAGE = 0.05
NOTABLE_DB = 3.0
"""A loss that doubles the power."""
_VISIBLE_DB = 0.05
"""Less is shown as 0.0 dB."""
# By setting: its words, and a remedy.
_VARIATIONS = {
    "sway_deg": ("{:g}° of sway", "steady the platform, or use fewer elements"),
    "phase_error_deg": ("{:g}° of phase error", "set the phases more exactly"),
    "rician_k_db": ("fading at K = {:g} dB", ""),
}


class Concern(NamedTuple):
    """An effect that is known, but is not part of the total power."""

    warning: str
    caveat: str | None = None
    """The cause and its number in a few words, if it overturns a feasible design."""


def find_concerns(solution: Solution) -> list[Concern]:
    """Return all that apply to one design."""
    checks = (_azimuth, _aperture, _drift, _outage, _near_field, _reach, _shadowing)
    return [concern for check in checks for concern in check(solution)]


def find_caveats(solution: Solution, concerns: Sequence[Concern]) -> tuple[str, ...]:
    """Return the causes that overturn a design within the limit, in a few words each."""
    if not solution.margin_db >= 0:
        return ()
    return tuple(concern.caveat for concern in concerns if concern.caveat)


def judge(margin_db: float, *, has_caveats: bool) -> Verdict:
    """Return the verdict on a design with this margin."""
    if not margin_db >= 0:
        return "infeasible"
    return "feasible_in_model" if has_caveats else "feasible"


def find_verdict(solution: Solution) -> Verdict:
    caveats = find_caveats(solution, find_concerns(solution))
    return judge(solution.margin_db, has_caveats=bool(caveats))


def _breaks_margin(solution: Solution, loss_db: float) -> bool:
    return 0 <= solution.margin_db < loss_db and loss_db >= _VISIBLE_DB


def _azimuth(solution: Solution) -> Iterator[Concern]:
    """Yield what a real array needs, on a user's own site. Random drops are the paper's case."""
    real_dbm = solution.full_3d_power_dbm
    if real_dbm is None or not solution.site.is_own:
        return
    if real_dbm - solution.total_dbm >= _VISIBLE_DB:
        level = f"{format_db(real_dbm)} dBm"
        heading = f"heading_deg={solution.fleet.bearing_deg:z.4g}"
        yield Concern(
            f"The geometry in_plane ignores azimuth. On a real array with {heading}, these phases "
            f"need {level}; design a real site in full_3d.",
            f"on a real array, these phases need {level}",
        )


def _aperture(solution: Solution) -> Iterator[Concern]:
    """Yield a warning if real cells would exceed the limit. The user chose, so it is no caveat."""
    scenario = solution.scenario
    is_ideal = scenario.geometry == "full_3d" and not scenario.element_aperture
    if solution.site.is_own and is_ideal and solution.has_ris:
        real = solution.with_settings(element_aperture=True)
        if solution.margin_db >= 0 and real.total_dbm == math.inf:
            behind = np.isinf(real.budget.power_dbm[0]).sum()
            who = f"{behind} of {len(solution.moved)} UAVs" if real.sees_source else "the source"
            yield Concern(
                f"The RIS has {who} behind it, where a real surface sends nothing; set one_sided "
                "to keep all in front."
            )
        elif solution.margin_db >= 0 > real.margin_db:
            yield Concern(
                "The elements are taken as isotropic. As cells of their real size, this design "
                f"needs {format_db(real.total_dbm)} dBm, over the limit; set element_aperture "
                "to plan with those."
            )


def _drift(solution: Solution) -> Iterator[Concern]:
    loss_db, drift = solution.drift_loss_db or 0, f"drift of {solution.scenario.drift_m:g} m can"
    worst_margin_db = min((float(one.margin_db[0]) for one in solution.drifted), default=math.inf)
    breaks = _breaks_margin(solution, solution.margin_db - worst_margin_db)
    if loss_db == math.inf:
        crash = f"{drift} take the {solution.link.noun} into a building"
        yield Concern(f"A {crash}.", f"a {crash}")
    elif breaks:
        cost = f"{drift} cost {format_db(loss_db)} dB"
        warning = f"A {cost} in the buildings' shadows, which is more than the margin."
        yield Concern(warning, f"a {cost}")
    elif loss_db >= NOTABLE_DB:
        yield Concern(f"A {drift} cost {format_db(loss_db)} dB in the buildings' shadows.")


def describe_variation(solution: Solution) -> str:
    """Return what makes a link vary, as "2° of sway and fading at K = 10 dB"."""
    values = solution.scenario.model_dump()
    *others, last = (_VARIATIONS[name][0].format(values[name]) for name in solution.outage_causes)
    return f"{', '.join(others)} and {last}" if others else last


def _outage(solution: Solution) -> Iterator[Concern]:
    spare_db = solution.scenario.sway_margin_db
    if 0 <= solution.margin_db < spare_db:  # the limit leaves no room for all of it
        spare_db = solution.margin_db
    outage = solution.outage_at(spare_db)
    if outage is None or not math.isfinite(solution.margin_db) or outage <= MOST_OUTAGE:
        return
    causes, often = describe_variation(solution), f"{outage:.1%} of the time"
    margin = f"a margin of {format_db(spare_db)} dB"
    caveat = f"with {causes}, the link is out {often} at {margin}"
    if (enough_db := solution.fade_margin_db or 0) <= solution.margin_db:
        caveat += f" (it needs {format_db(enough_db)} dB, which the limit allows)"
    warning = f"With {causes} and {margin}, some UAV is in outage {often}."
    if remedy := "; or ".join(_outage_remedies(solution, enough_db)):
        warning += f" {remedy[0].upper()}{remedy[1:]}."
    yield Concern(warning, caveat)


def _outage_remedies(solution: Solution, fade_margin_db: float) -> Iterator[str]:
    yield from filter(None, (_VARIATIONS[name][1] for name in solution.outage_causes))
    if math.isfinite(fade_margin_db):
        limit = "the power limits" if solution.link.has_own_limit else "max_power_dbm"
        room_db = {"sway_margin_db": solution.scenario.sway_margin_db, limit: solution.margin_db}
        too_low = " and ".join(name for name, db in room_db.items() if db < fade_margin_db)
        yield f"raise {too_low} to leave the fade margin of {format_db(fade_margin_db)} dB"


def _near_field(solution: Solution) -> Iterator[Concern]:
    if (loss_db := solution.near_field_loss_db) is None:
        return
    nearest_m, far_m = np.concatenate(solution.hops_m).min(), solution.far_field_m
    overturns = loss_db >= NOTABLE_DB or _breaks_margin(solution, loss_db)
    if overturns or (nearest_m < far_m and abs(loss_db) >= NEAR_FIELD_WARNING_DB):
        yield Concern(
            f"The far field begins at 2D²/λ = {far_m:,.0f} m and the nearest terminal is at "
            f"{nearest_m:,.0f} m: with spherical waves, the power changes by "
            f"{format_db(loss_db, signed=True)} dB.",
            f"the near field costs {format_db(loss_db)} dB" if overturns else None,
        )


def _reach(solution: Solution) -> Iterator[Concern]:
    for hop in solution.hidden_hops:
        end = "from the source" if hop.uav is None else f"to UAV {hop.uav + 1}"
        beyond = f"the hop {end} passes its radio horizon of {hop.horizon_m / 1000:.0f} km"
        others = f", as do {hop.others} more" if hop.others else ""
        yield Concern(
            f"At {hop.ground_m / 1000:.0f} km, {beyond}{others}. The Earth would block it, which "
            "the power does not count; fly higher or nearer.",
            beyond,
        )
    gas_db = solution.uncounted_gas_db
    absorbed_db, uav = float(gas_db.max()), int(gas_db.argmax())
    if absorbed_db > 1:
        absorbs = f"the air would absorb about {absorbed_db:,.{int(absorbed_db < 10)}f} dB"
        yield Concern(
            f"At {solution.scenario.carrier_ghz:g} GHz {absorbs} on the way to UAV {uav + 1}, "
            "which the power does not count. Set atmosphere to count it.",
            absorbs if _breaks_margin(solution, absorbed_db) else None,
        )


def _shadowing(solution: Solution) -> Iterator[Concern]:
    """Yield a caveat if over 1 in 10 draws of the direct link's shadowing exceed the limit."""
    spread_dbm = solution.spread_dbm
    if spread_dbm and _breaks_margin(solution, spread_dbm[-1] - solution.total_dbm):
        unlucky = f"1 draw of the shadowing in 10 needs over {format_db(spread_dbm[-1])} dBm"
        yield Concern(f"This draw is within the limit, but {unlucky}, which is not.", unlucky)
