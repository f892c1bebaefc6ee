"""The one link budget: any design → the power that delivers each demand (Section III.C).

The source uses maximum-ratio transmission (Lemma 1), which is worth a factor M. All is in
decibels, since 2^(C/B) overflows for absurd demands.
"""

from dataclasses import dataclass

import numpy as np

from ris_core.channel.antenna import source_gain_dbi
from ris_core.channel.beam import array_gain, phasor, steered_gain
from ris_core.channel.direct import direct_gain_db
from ris_core.channel.geometry import sin_angle, sin_aod
from ris_core.channel.propagation import free_space_gain_db
from ris_core.design import AnyDesign, Beams, Design
from ris_core.fleet.fleet import Fleet
from ris_core.scenario import Scenario
from ris_core.units import NOISE_DBM_PER_HZ, Bools, Floats, length, sum_db, to_db


@dataclass(frozen=True)
class Budget:
    """Per UAV, power = SNR + noise + path loss − source gain − RIS gain."""

    snr_db: Floats
    noise_dbm: Floats
    path_loss_db: Floats
    source_gain_db: Floats
    """M·G_s."""
    gain_db: Floats | None
    """g_m; None without an RIS."""
    power_dbm: Floats
    total_dbm: Floats
    """(drops,) ΣP_m."""
    margin_db: Floats
    """(drops,) P_max over G_s·ΣP_m."""

    @property
    def feasible(self) -> Bools:
        return self.margin_db >= 0


def equal_bands_hz(scenario: Scenario, fleet: Fleet) -> Floats:
    """B_b / M₀ for every UAV."""
    return np.broadcast_to(scenario.bandwidth_mhz * 1e6 / fleet.counts[:, None], fleet.mask.shape)


def required_snr_db(bits_per_hz: Floats) -> Floats:
    """2^R − 1."""
    nats = bits_per_hz * np.log(2)
    return np.asarray(nats * (10 / np.log(10)) + to_db(-np.expm1(-nats)))


def noise_dbm(bandwidth_hz: Floats) -> Floats:
    """σ²."""
    return NOISE_DBM_PER_HZ + to_db(bandwidth_hz)


def cascade_loss_db(scenario: Scenario, fleet: Fleet, ris_m: Floats) -> Floats:
    """The free-space loss of both hops."""
    first = free_space_gain_db(length(ris_m), scenario.carrier_ghz)
    second = free_space_gain_db(length(fleet.position_m - ris_m[:, None]), scenario.carrier_ghz)
    return np.asarray(-first[:, None] - second)


def power_at_unit_gain_dbm(
    scenario: Scenario, fleet: Fleet, ris_m: Floats, bandwidth_hz: Floats
) -> Floats:
    """A_m, so that P_m = A_m / g_m."""
    source_db = to_db(scenario.source_antennas) + source_gain_dbi(scenario, ris_m[:, None])
    received_dbm = required_snr_db(fleet.demand_bps / bandwidth_hz) + noise_dbm(bandwidth_hz)
    return np.asarray(received_dbm + cascade_loss_db(scenario, fleet, ris_m) - source_db)


def surface_gain(scenario: Scenario, design: Design, targets_m: Floats) -> Floats:
    """g toward targets (drops, targets, 3), summed over every element."""
    turn = sin_aod(scenario, design.ris_m, targets_m) - sin_angle(scenario, design.ris_m)[:, None]
    weights = design.amplitudes * phasor(design.phases_rad)
    return array_gain(weights, scenario.spacing_wavelengths * turn)


def link_budget(scenario: Scenario, fleet: Fleet, design: AnyDesign) -> Budget:
    """Score `design`."""
    if isinstance(design, Design):
        target_m = design.ris_m[:, None]
        path_loss_db = cascade_loss_db(scenario, fleet, design.ris_m)
        gain_db = to_db(surface_gain(scenario, design, fleet.position_m))
    else:
        target_m = fleet.position_m
        path_loss_db = -direct_gain_db(scenario, fleet.position_m, fleet.shadowing)
        gain_db = None
    snr_db = required_snr_db(fleet.demand_bps / design.bandwidth_hz)
    noise = noise_dbm(design.bandwidth_hz)
    antenna_dbi = np.broadcast_to(source_gain_dbi(scenario, target_m), fleet.mask.shape)
    source_db = antenna_dbi + to_db(scenario.source_antennas)
    power_dbm = snr_db + noise + path_loss_db - source_db - (0 if gain_db is None else gain_db)
    return Budget(
        snr_db=snr_db,
        noise_dbm=noise,
        path_loss_db=path_loss_db,
        source_gain_db=source_db,
        gain_db=gain_db,
        power_dbm=power_dbm,
        total_dbm=sum_db(power_dbm, fleet.mask),
        margin_db=scenario.max_power_dbm - sum_db(power_dbm + antenna_dbi, fleet.mask),
    )


def own_deviation(scenario: Scenario, fleet: Fleet, ris_m: Floats, beams: Beams) -> Floats:
    """Δφ*_m: each UAV's sin-AoD from the align point of its own sub-array."""
    aims = np.take_along_axis(sin_aod(scenario, ris_m, beams.align_m), beams.member, axis=1)
    return sin_aod(scenario, ris_m, fleet.position_m) - aims


def paper_estimate_dbm(scenario: Scenario, fleet: Fleet, design: AnyDesign) -> Floats | None:
    """ΣP*_m as the paper counts it, where each UAV hears only its own sub-array."""
    if not isinstance(design, Design) or design.beams is None:
        return None
    elements = np.take_along_axis(design.beams.elements, design.beams.member, axis=1)
    deviation = own_deviation(scenario, fleet, design.ris_m, design.beams)
    gain_db = to_db(steered_gain(elements, scenario.spacing_wavelengths, deviation))
    need_dbm = power_at_unit_gain_dbm(scenario, fleet, design.ris_m, design.bandwidth_hz)
    return sum_db(need_dbm - gain_db, fleet.mask)
