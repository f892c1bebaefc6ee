"""The one link budget: any design → the power that delivers each demand (Section III.C).

The source uses maximum-ratio transmission (Lemma 1), which is worth a factor M. All is in
decibels, since 2^(C/B) overflows for absurd demands.
"""

from dataclasses import dataclass, replace

import numpy as np

from ris_core.channel import surface
from ris_core.channel.antenna import source_gain_dbi
from ris_core.channel.beam import phasor, steered_gain
from ris_core.channel.direct import direct_gain_db
from ris_core.channel.geometry import sin_aod
from ris_core.channel.propagation import free_space_gain_db, noise_dbm, required_snr_db
from ris_core.channel.relay import hop_powers_dbm
from ris_core.design import AnyDesign, Design, DirectDesign, RelayDesign
from ris_core.fleet.fleet import Fleet
from ris_core.scenario import Scenario
from ris_core.units import Complexes, Floats, add_db, length, sum_db, to_db


@dataclass(frozen=True)
class Budget:
    """Per UAV, power = SNR + noise + path loss − source gain − RIS gain − aperture gain.

    Powers are infinite where the surface cannot see a terminal.
    """

    snr_db: Floats
    noise_dbm: Floats
    path_loss_db: Floats
    """For a relay, that of the single hop that would need the same power."""
    source_gain_db: Floats
    """M·G_s."""
    gain_db: Floats | None
    """g_m; None without an RIS."""
    aperture_db: Floats | None
    relay_power_dbm: Floats | None
    """The relay's part of `power_dbm`."""
    power_dbm: Floats
    total_dbm: Floats
    """(drops,) ΣP_m."""
    margin_db: Floats
    """(drops,) P_max over G_s·ΣP_m."""


def equal_bands_hz(scenario: Scenario, fleet: Fleet) -> Floats:
    """B_b / M₀ for every UAV."""
    return np.broadcast_to(scenario.bandwidth_mhz * 1e6 / fleet.counts[:, None], fleet.mask.shape)


def rays_m(ris_m: Floats, targets_m: Floats) -> tuple[Floats, Floats]:
    """Source → RIS (drops, 1, 3), and RIS → targets (drops, targets, 3)."""
    return ris_m[:, None], targets_m - ris_m[:, None]


def _hop_gains_db(scenario: Scenario, fleet: Fleet, via_m: Floats) -> tuple[Floats, Floats]:
    first, second = rays_m(via_m, fleet.position_m)
    return (
        free_space_gain_db(length(first), scenario.carrier_ghz),
        free_space_gain_db(length(second), scenario.carrier_ghz),
    )


def power_at_unit_gain_dbm(
    scenario: Scenario, fleet: Fleet, ris_m: Floats, bandwidth_hz: Floats
) -> Floats:
    """A_m, so that P_m = A_m / g_m."""
    first_db, second_db = _hop_gains_db(scenario, fleet, ris_m)
    source_db = to_db(scenario.source_antennas) + source_gain_dbi(scenario, ris_m[:, None])
    received_dbm = required_snr_db(fleet.demand_bps / bandwidth_hz) + noise_dbm(bandwidth_hz)
    aperture_db = surface.aperture_db(scenario, *rays_m(ris_m, fleet.position_m))
    return np.asarray(received_dbm - first_db - second_db - source_db - _or_zero(aperture_db))


def element_settings(scenario: Scenario, design: Design) -> tuple[Floats, Floats]:
    """The phases and amplitudes that the hardware really gives for `design`."""
    phases = surface.round_phases(scenario, design.phases_rad)
    return phases, design.amplitudes * surface.amplitude(
        phases
    ) if scenario.phase_amplitude else design.amplitudes


def element_weights(scenario: Scenario, design: Design) -> Complexes:
    """α_n exp(jθ_n)."""
    phases, amplitudes = element_settings(scenario, design)
    return amplitudes * phasor(phases)


def uav_turns(scenario: Scenario, fleet: Fleet, ris_m: Floats, bandwidth_hz: Floats) -> Floats:
    """`surface.turns` toward each UAV, at the center of its own band."""
    scale = surface.band_scale(scenario, bandwidth_hz)
    return surface.turns(scenario, *rays_m(ris_m, fleet.position_m), scale)


def _uav_gain(scenario: Scenario, fleet: Fleet, design: Design) -> Floats:
    cycles = uav_turns(scenario, fleet, design.ris_m, design.bandwidth_hz)
    return surface.planar_gain(scenario, element_weights(scenario, design), cycles)


def _or_zero(term_db: Floats | None) -> Floats | float:
    return 0.0 if term_db is None else term_db


def link_budget(scenario: Scenario, fleet: Fleet, design: AnyDesign) -> Budget:
    """Score `design`."""
    rate, noise = fleet.demand_bps / design.bandwidth_hz, noise_dbm(design.bandwidth_hz)
    target_m = fleet.position_m if isinstance(design, DirectDesign) else design.via_m[:, None]
    antenna_dbi = np.broadcast_to(source_gain_dbi(scenario, target_m), fleet.mask.shape)
    source_db = antenna_dbi + to_db(scenario.source_antennas)
    snr_db = required_snr_db(rate * (2 if isinstance(design, RelayDesign) else 1))
    gain_db = aperture_db = relay_dbm = None
    if isinstance(design, DirectDesign):
        loss_db = -direct_gain_db(scenario, fleet.position_m, fleet.shadowing)
    elif isinstance(design, RelayDesign):
        first_db, second_db = (
            g + to_db(scenario.relay_antennas) for g in _hop_gains_db(scenario, fleet, design.via_m)
        )
        source_dbm, relay_dbm = hop_powers_dbm(
            design.protocol, rate, noise, first_db + source_db, second_db
        )
        loss_db = add_db(source_dbm, relay_dbm) - snr_db - noise + source_db
    else:
        loss_db = -np.add(*_hop_gains_db(scenario, fleet, design.ris_m))
        gain_db = to_db(_uav_gain(scenario, fleet, design))
        aperture_db = surface.aperture_db(scenario, *rays_m(design.ris_m, fleet.position_m))
    power_dbm = snr_db + noise + loss_db - source_db - _or_zero(gain_db) - _or_zero(aperture_db)
    blind = np.broadcast_to(surface.is_blind(aperture_db), power_dbm.shape)
    endless = np.where(blind.any(axis=-1), np.inf, 0)
    return Budget(
        snr_db=snr_db,
        noise_dbm=noise,
        path_loss_db=loss_db,
        source_gain_db=source_db,
        gain_db=gain_db,
        aperture_db=None if aperture_db is None else np.where(blind, -np.inf, aperture_db),
        relay_power_dbm=relay_dbm,
        power_dbm=np.where(blind, np.inf, power_dbm),
        total_dbm=sum_db(power_dbm, fleet.mask) + endless,
        margin_db=scenario.max_power_dbm - sum_db(power_dbm + antenna_dbi, fleet.mask) - endless,
    )


def paper_estimate_dbm(
    scenario: Scenario, fleet: Fleet, design: AnyDesign, budget: Budget
) -> Floats | None:
    """ΣP*_m as the paper counts it, where each UAV hears only its own sub-array."""
    if not isinstance(design, Design) or design.beams is None:
        return None
    beams = design.beams
    if beams.elements.shape[1] == 1:
        return budget.total_dbm
    if scenario.rows == 1 and scenario.ideal_weights and not scenario.beam_squint:
        aims = np.take_along_axis(
            sin_aod(scenario, design.ris_m, beams.align_m), beams.member, axis=1
        )
        deviation = sin_aod(scenario, design.ris_m, fleet.position_m) - aims
        sizes = np.take_along_axis(beams.elements, beams.member, axis=1)
        gain = steered_gain(sizes, scenario.spacing_wavelengths, deviation)
    else:
        column, gain = (
            np.tile(np.arange(scenario.elements), scenario.rows),
            np.zeros(fleet.mask.shape),
        )
        for part, (size, end) in enumerate(
            zip(beams.elements.T, beams.elements.cumsum(axis=1).T, strict=True)
        ):
            own = (column >= (end - size)[:, None]) & (column < end[:, None])
            alone = _uav_gain(scenario, fleet, replace(design, amplitudes=design.amplitudes * own))
            gain = np.where(beams.member == part, alone, gain)
    need_dbm = power_at_unit_gain_dbm(scenario, fleet, design.ris_m, design.bandwidth_hz)
    return np.where(
        np.isfinite(budget.total_dbm), sum_db(need_dbm - to_db(gain), fleet.mask), np.inf
    )
