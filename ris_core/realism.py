"""What the link budget leaves out: sway, luck, the near field and the energy bill."""

from dataclasses import replace
from functools import cache
from statistics import NormalDist

import numpy as np

from ris_core.budget import Budget, element_weights, link_budget, rays_m, uav_turns
from ris_core.channel import surface
from ris_core.channel.beam import phasor
from ris_core.channel.geometry import direction, surface_axes
from ris_core.channel.propagation import REFERENCE_M, wavelength_m
from ris_core.design import AnyDesign, Design, DirectDesign, RelayDesign
from ris_core.fleet.fleet import Fleet, draw_shadowing
from ris_core.scenario import Scenario
from ris_core.units import Floats, add_db, from_db, length, sum_db, to_db

SWAY_SAMPLES = 512


@cache
def _standard_tilts() -> Floats:
    """Roberts' low-discrepancy sequence, made normal: far steadier than random draws."""
    even = (
        0.5 + np.arange(1, SWAY_SAMPLES + 1)[:, None] / 1.2207440846057596 ** np.arange(1, 4)
    ) % 1
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(even))


def outage_probability(
    scenario: Scenario, fleet: Fleet, design: AnyDesign, budget: Budget
) -> Floats | None:
    """(drops,) the chance that sway costs some UAV more than `sway_margin_db`, phases held
    fixed.
    """
    if not scenario.sway_deg or not isinstance(design, Design):
        return None
    assert budget.gain_db is not None
    turn = _standard_tilts() * np.radians(scenario.sway_deg)
    angle, cross = length(turn)[:, None, None], np.cross(direction(turn)[:, None], np.eye(3))
    rotations = np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    weights, shares = element_weights(scenario, design), []
    nominal_db = budget.gain_db + (0 if budget.aperture_db is None else budget.aperture_db)
    for drop, count in enumerate(fleet.counts):
        rays = rays_m(design.ris_m[[drop]], fleet.position_m[[drop], :count])
        incoming, outgoing = (ray @ rotations for ray in rays)
        scale = surface.band_scale(scenario, design.bandwidth_hz[drop, :count])
        cycles = surface.turns(scenario, incoming, outgoing, scale).reshape(1, -1, 2)
        gain_db = to_db(surface.planar_gain(scenario, weights[[drop]], cycles)).reshape(-1, count)
        if (aperture_db := surface.aperture_db(scenario, incoming, outgoing)) is not None:
            gain_db += aperture_db
        shares.append(
            (nominal_db[drop, :count] - gain_db > scenario.sway_margin_db).any(axis=1).mean()
        )
    return np.where(np.isfinite(budget.total_dbm), shares, 1.0)


def spread_dbm(
    scenario: Scenario, fleet: Fleet, design: AnyDesign
) -> tuple[float, float, float] | None:
    """The 10th, 50th and 90th percentile of one drop's total, where shadowing is a random draw."""
    if not isinstance(design, DirectDesign):
        return None
    count = int(fleet.counts[0])
    draws = max(100, 4000 // count)  # the more UAVs, the less their sum varies
    luck = draw_shadowing(0, 0, draws * count).reshape(draws, count, 3)
    totals = link_budget(scenario, replace(fleet, shadowing=luck), design).total_dbm
    low, median, high = np.quantile(totals, [0.1, 0.5, 0.9]).tolist()
    return low, median, high


def far_field_m(scenario: Scenario) -> float:
    """2D²/λ, with D the surface's diagonal."""
    return float(2 * np.square(surface.size_m(scenario)).sum() / wavelength_m(scenario.carrier_ghz))


def near_field_loss_db(
    scenario: Scenario, fleet: Fleet, design: Design, budget: Budget
) -> float | None:
    """The extra total power that one drop's design needs when waves are spherical.

    Each element gets its exact distances in place of the plane-wave ones, in either geometry.
    """
    if budget.gain_db is None or not np.isfinite(budget.total_dbm[0]):
        return None
    wavelength = wavelength_m(scenario.carrier_ghz)
    row, column = np.indices((scenario.rows, scenario.elements)).reshape(2, -1)
    grid = np.column_stack([column - column.mean(), row - row.mean()])
    offsets = grid @ surface_axes(scenario)[:2] * (scenario.spacing_wavelengths * wavelength)

    def curvature(rays: Floats) -> tuple[Floats, Floats]:
        """(rays, elements) the path beyond a plane wave's, and the change in amplitude."""
        far, along = length(rays)[:, None], direction(rays) @ offsets.T
        exact = np.sqrt(np.maximum(far**2 - 2 * far * along + length(offsets) ** 2, 0))
        return exact - far + along, far / np.maximum(exact, REFERENCE_M)

    first_m, first_scale = curvature(-design.ris_m)
    weights, rays = element_weights(scenario, design)[0], fleet.position_m[0] - design.ris_m
    cycles = uav_turns(scenario, fleet, design.ris_m, design.bandwidth_hz)[0]
    scale = np.broadcast_to(surface.band_scale(scenario, design.bandwidth_hz[0]), len(rays))
    gain, size = np.empty(len(rays)), max(1, 200_000 // len(weights))
    for some in (slice(start, start + size) for start in range(0, len(rays), size)):
        second_m, second_scale = curvature(rays[some])
        bent = phasor(-2 * np.pi / wavelength * scale[some, None] * (first_m + second_m))
        rows = surface.steering(scenario, cycles[some]) * bent * (first_scale * second_scale)
        gain[some] = np.abs(rows @ weights) ** 2
    share_db = budget.power_dbm[0] - budget.total_dbm[0]
    return float(sum_db(share_db + budget.gain_db[0] - to_db(gain)) - sum_db(share_db))


def efficiency_bit_per_j(
    scenario: Scenario, fleet: Fleet, design: AnyDesign, budget: Budget
) -> Floats:
    """(drops,) demand over all power drawn: amplifiers, radios, elements and the hovering
    platform.
    """
    radios = 1 + fleet.counts + isinstance(design, RelayDesign)
    fixed_mw = radios * scenario.circuit_power_mw
    if isinstance(design, Design):
        fixed_mw = fixed_mw + scenario.total_elements * scenario.element_power_mw
    if scenario.hover and not isinstance(design, DirectDesign):
        fixed_mw = fixed_mw + 1000 * scenario.hover_power_w
    drawn_dbm = add_db(budget.total_dbm - to_db(scenario.amplifier_efficiency), to_db(fixed_mw))
    return np.asarray(fleet.demand_bps.sum(axis=1, where=fleet.mask) * from_db(30 - drawn_dbm))
