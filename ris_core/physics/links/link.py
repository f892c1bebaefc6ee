"""What every kind of link provides. The defaults suit a kind to which a thing does not apply."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats, Ints, add_db, from_db, to_db
from ris_core.physics.budget import Budget, Terms, link_budget, source_margin_db
from ris_core.physics.city.losses import HopLosses
from ris_core.physics.geometry import Pose
from ris_core.physics.hops import building_losses, drifts_m
from ris_core.physics.links.outage import Outage
from ris_core.physics.rate import MarginAt, largest_share
from ris_core.physics.sites.fleet import Fleet


@dataclass(frozen=True)
class Beams:
    """The steered sub-arrays behind a surface's phases. A full array is one sub-array."""

    elements: Ints
    """(drops, sub-arrays) N̄_i, in order along the array; 0 for an empty bin."""
    align_m: Floats
    """(drops, sub-arrays, 3) ρ̄_i."""
    member: Ints
    """(drops, uavs) the sub-array that serves each UAV."""
    bins: Ints
    """(drops,) L*, or 1 for a full array."""
    deviation: Floats
    """(drops, uavs) Δφ_m from the full array's align point, before any split."""

    def take(self, drops: Ints) -> Self:
        """Return some of the drops."""
        return replace(self, **{f.name: getattr(self, f.name)[drops] for f in fields(self)})

    def with_drops(self, drops: Ints, parts: "Beams") -> "Beams":
        """Return these full arrays, with `drops` replaced by the partitioned `parts`."""
        width = parts.elements.shape[1]
        elements = np.pad(self.elements, ((0, 0), (0, width - 1)))
        align_m = np.repeat(self.align_m, width, axis=1)
        member, bins = self.member.copy(), self.bins.copy()
        elements[drops], align_m[drops] = parts.elements, parts.align_m
        member[drops], bins[drops] = parts.member, parts.bins
        return Beams(elements, align_m, member, bins, self.deviation)


class Setup(NamedTuple):
    """One drop's hardware, as a result shows it."""

    ris_m: Floats | None = None
    relay_m: Floats | None = None
    size_m: tuple[float, float] | None = None
    phases_rad: Floats | None = None
    amplitudes: Floats | None = None
    sin_aod: Floats | None = None


class Powers(NamedTuple):
    """Who radiates one drop's total, as a result names them."""

    source_power_dbm: float
    surface_power_dbm: float | None = None
    amplifier_gain_db: float | None = None


@dataclass(frozen=True)
class Link(ABC):
    """What a method decides, for a batch of drops."""

    noun: ClassVar[str]
    """What the hops to the UAVs start from."""
    has_own_limit: ClassVar[bool] = False
    """It has a second power limit, so a design with a smaller total may be the infeasible one."""

    bandwidth_hz: Floats
    """(drops, uavs)"""
    pose: Pose | None
    """Of what flies between the source and the UAVs."""
    beams: Beams | None = field(default=None, kw_only=True)
    earlier: tuple[Self, ...] = field(default=(), kw_only=True)
    """What an optimizer had after each step before its last."""

    @abstractmethod
    def terms(self, scenario: Scenario, fleet: Fleet, gain_db: Floats | None = None) -> Terms:
        """Return its link budget before the array's gain.

        `gain_db` is `array_gain_db`, if the caller has it. Only an amplifier's terms depend on it.
        """

    @abstractmethod
    def own_draw_mw(self, scenario: Scenario) -> float:
        """Return the power that it draws beyond the source's, the UAVs' and what is radiated."""

    @abstractmethod
    def peculiar_loss_db(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats:
        """Return (drops, uavs) the loss that only this kind has, such as that of half duplex."""

    @property
    def platform_m(self) -> Floats | None:
        """(drops, 3) the place of the pose."""
        return None if self.pose is None else self.pose.place_m

    def array_gain_db(self, scenario: Scenario, fleet: Fleet) -> Floats | None:
        """Return g_m (drops, uavs) in dB; None without an RIS."""
        return None

    def gain_at(self, scenario: Scenario, cycles: Floats, part: int | None = None) -> Floats | None:
        """Return g at phase slopes (drops, targets, 2): of all elements, or of one sub-array."""
        return None

    def hop_losses(self, scenario: Scenario, fleet: Fleet) -> HopLosses:
        """Return the buildings' losses. With no platform, the first hop has no length."""
        via_m = self.platform_m
        via_m = np.tile(fleet.source_m, (len(fleet), 1)) if via_m is None else via_m
        return building_losses(scenario, fleet, via_m)

    def drifted(self, scenario: Scenario, fleet: Fleet) -> list[Budget]:
        """Return the budget after each move of `drift_m`. Only the buildings' losses change.

        UAVs whose places were planned drift at the same time, each in its own worst direction.
        """
        is_planned = fleet.home_m is not None
        if fleet.city is None or (self.platform_m is None and not is_planned):
            return []
        moves_m = drifts_m(scenario)
        fleets = [fleet]
        if is_planned:
            fleets = [replace(fleet, position_m=fleet.position_m + move_m) for move_m in moves_m]
        vias_m = [fleet.source_m[None]]
        if self.platform_m is not None:
            own_moves_m = moves_m[1:] if scenario.drift_m and not is_planned else moves_m
            vias_m = [self.platform_m + move_m for move_m in own_moves_m]
        paths, budgets = self.hop_losses(scenario, fleet).paths, []
        for via_m in vias_m:
            traced = [building_losses(scenario, one, via_m) for one in fleets]
            worst_db = np.max([one.second_db for one in traced], axis=0)
            losses = traced[0]._replace(second_db=worst_db, paths=paths)
            budgets.append(link_budget(scenario, replace(fleet, losses=losses), self))
        return budgets

    def drawn_dbm(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats:
        """Return (drops,) all power drawn, in dBm."""
        fixed_mw = (1 + fleet.counts) * scenario.circuit_power_mw + self.own_draw_mw(scenario)
        return add_db(budget.total_dbm - to_db(scenario.amplifier_efficiency), to_db(fixed_mw))

    def efficiency_bit_per_j(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats:
        """Return (drops,) the demand over all power drawn."""
        drawn_dbm = self.drawn_dbm(scenario, fleet, budget)
        return np.asarray(fleet.demand_bps.sum(axis=1, where=fleet.mask) * from_db(30 - drawn_dbm))

    def powers(self, budget: Budget) -> Powers:
        """Return the parts of one drop's total."""
        return Powers(float(budget.total_dbm[0]))

    def setup(self, scenario: Scenario, fleet: Fleet) -> Setup:
        """Return one drop's hardware."""
        return Setup()

    def paper_estimate_dbm(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats | None:
        """Return ΣP*_m (drops,) as the paper counts it: each UAV hears only its own sub-array."""
        return None

    def served_share(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Floats:
        """Return (drops,) the largest share of every demand that it carries within the limits."""
        share = largest_share(budget.terms, self.margin_at(scenario, fleet, budget))
        return np.where(np.isfinite(budget.total_dbm), share, 0)

    def margin_at(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> MarginAt:
        """Return its margin as a function of the share of the demand, for the same decisions."""
        terms, gain_db = budget.terms, 0 if budget.array_gain_db is None else budget.array_gain_db
        per_snr_dbm = terms.thermal_noise_dbm + terms.net_loss_db - gain_db
        return lambda share: source_margin_db(
            scenario, fleet, terms, per_snr_dbm + terms.snr_db_at(share)
        )

    def outage(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> Outage | None:
        """Return what sway, phase errors and fading cost; None if none of them applies."""
        if (by_uav_db := self.extra_power_db(scenario, fleet, budget)) is None:
            return None
        pairs = zip(by_uav_db, np.isfinite(budget.total_dbm), strict=True)
        return Outage([one.max(axis=1) if linked else np.full(1, np.inf) for one, linked in pairs])

    @abstractmethod
    def extra_power_db(
        self, scenario: Scenario, fleet: Fleet, budget: Budget
    ) -> Iterator[Floats] | None:
        """Return each drop's samples (samples, uavs) of the extra power that a UAV needs."""

    def near_field_loss_db(self, scenario: Scenario, fleet: Fleet, budget: Budget) -> float | None:
        """Return the extra total power that one drop needs when waves are spherical."""
        return None

    def rough_walls_dbm(self, scenario: Scenario, fleet: Fleet) -> Floats | None:
        """Return (drops,) a lower estimate of the total, if rough walls would lower it."""
        return None

    def spread_dbm(self, scenario: Scenario, fleet: Fleet) -> tuple[float, float, float] | None:
        """Return the 10th, 50th and 90th percentile of one drop's total, if that is random."""
        return None


def hover_mw(scenario: Scenario) -> float:
    """Return what a flying platform draws, if that is counted."""
    return 1000 * scenario.hover_power_w if scenario.hover else 0
