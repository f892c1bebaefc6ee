"""What varies around the link budget: sway, phase errors and Rician fading.

All are sampled, with the same samples in every solve, so that a curve over a setting is smooth.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ris_core.base.scenario import MAX_ELEMENTS, Scenario
from ris_core.base.units import Complexes, Floats, from_db, frozen, length, squared, to_db
from ris_core.physics.beamforming import (
    band_scale,
    element_gain,
    phase_slope_cycles,
    phasor,
    planar_gain,
    steering,
)
from ris_core.physics.budget import Budget
from ris_core.physics.geometry import Pose, direction, direction_cosines
from ris_core.physics.hops import strongest_rays_m
from ris_core.physics.sites.fleet import Fleet

FADE_MARGIN_OUTAGE = 0.01
SWAY_SAMPLES, PHASE_SAMPLES, FADING_SAMPLES = 512, 4096, 16_384
_FEWEST_PHASE_SAMPLES, _PHASE_ENTRIES = 64, 600_000
"""Samples × elements. A larger surface takes fewer samples, and its gain varies less."""


@dataclass(frozen=True)
class Outage:
    """The extra power that serves every UAV, in equally likely samples."""

    extra_db: list[Floats]
    """(samples,) for each drop."""

    def probability(self, spare_db: Floats | float) -> Floats:
        """Return (drops,) the chance that some UAV needs more than `spare_db`."""
        pairs = zip(self.extra_db, np.broadcast_to(spare_db, len(self.extra_db)), strict=True)
        return np.array([np.mean(extra_db > spare) for extra_db, spare in pairs])

    @property
    def fade_margin_db(self) -> Floats:
        """(drops,) the least extra power at which that chance is 1% at most."""
        share = 1 - FADE_MARGIN_OUTAGE
        return np.array([np.quantile(one, share, method="inverted_cdf") for one in self.extra_db])


def rician_shares(scenario: Scenario) -> tuple[float, float]:
    """Return the shares of a path's mean power in its line of sight, and in its scattered part."""
    if scenario.rician_k_db is None:
        return 1, 0
    k = float(from_db(scenario.rician_k_db))
    return k / (k + 1), 1 / (k + 1)


def faded_gain(scenario: Scenario, gain: Floats, elements: float) -> Floats:
    """Return samples (samples, uavs) of the gain of an array whose every path fades.

    `gain` (samples, uavs) is that of the lines of sight. The scattered parts of all elements add
    to one complex normal for each UAV, whose power is `elements`, or Σ α_n².
    """
    sight, scattered = rician_shares(scenario)
    if not scattered:
        return gain
    normals = np.column_stack([_standard_scatter(uav) for uav in range(gain.shape[1])])
    steady = np.sqrt(sight * gain)[np.arange(FADING_SAMPLES) % len(gain)]
    return squared(steady + np.sqrt(scattered * elements) * normals)


def antenna_fades_db(scenario: Scenario, fleet: Fleet, antennas: int) -> Iterator[Floats]:
    """Yield each drop's losses (samples, uavs) from antennas that aim along the line of sight."""
    peak = np.full((1, fleet.mask.shape[1]), float(antennas**2))
    loss_db = to_db(peak / faded_gain(scenario, peak, antennas))
    return (loss_db[:, :count] for count in fleet.counts)


def surface_fades_db(
    scenario: Scenario, fleet: Fleet, pose: Pose, weights: Complexes, budget: Budget
) -> Iterator[Floats]:
    """Yield each drop's losses (samples, uavs) against `budget`, with the phases held fixed."""
    assert budget.array_gain_db is not None
    terms, spacing = budget.terms, scenario.spacing_wavelengths
    steady_db = budget.array_gain_db + (0 if terms.aperture_db is None else terms.aperture_db)
    rotations = _rotations(scenario.sway_deg)
    incoming_m, outgoing_m = strongest_rays_m(scenario, fleet, pose.place_m)
    for drop, count in enumerate(fleet.counts):
        rays_m = incoming_m[[drop]], outgoing_m[[drop], :count]
        incoming, outgoing = (
            direction_cosines(ray_m @ rotations, pose.attitude, scenario.geometry)
            for ray_m in rays_m
        )
        scale = band_scale(scenario, terms.bandwidth_hz[drop, :count])
        cycles = phase_slope_cycles(incoming, outgoing, spacing * scale)
        sight = _gain_with_errors(scenario, weights[drop], cycles)
        gain_db = to_db(faded_gain(scenario, sight, squared(weights[drop]).sum()))
        if scenario.sees_only_front:
            attitudes = np.arange(len(gain_db)) % len(rotations)
            for facing in (-incoming[..., 2], outgoing[..., 2]):
                cell_db, in_front = element_gain(facing, spacing)
                front_db = cell_db if scenario.element_aperture else 0
                gain_db += np.where(in_front, front_db, -np.inf)[attitudes]
        yield steady_db[drop, :count] - gain_db


def _gain_with_errors(scenario: Scenario, weights: Complexes, cycles: Floats) -> Floats:
    """Return g (samples, uavs) at slopes (attitudes, uavs, 2), with any phase errors."""
    if not scenario.phase_error_deg:
        gain = planar_gain(scenario, weights[None], cycles.reshape(1, -1, 2))
        return gain.reshape(cycles.shape[:2])
    most = SWAY_SAMPLES if scenario.sway_deg else PHASE_SAMPLES
    errors = _phase_errors(scenario.phase_error_deg, len(weights), most)
    if len(cycles) == 1:
        rows = (weights * steering(scenario, cycles[0])).astype(errors.dtype)
        return squared((rows @ errors.T).T.astype(complex))
    parts = (cycles[start : start + len(errors)] for start in range(0, len(cycles), len(errors)))
    return np.vstack([planar_gain(scenario, weights * errors[: len(one)], one) for one in parts])


def _rotations(sway_deg: float) -> Floats:
    """Return (attitudes, 3, 3) as the platform rolls, pitches and yaws; one if it is steady."""
    if not sway_deg:
        return np.eye(3)[None]
    turn = _standard_tilts() * np.radians(sway_deg)
    angle, cross = length(turn)[:, None, None], np.cross(direction(turn)[:, None], np.eye(3))
    return np.asarray(np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross)


@cache
def _standard_tilts() -> Floats:
    """Return normal samples (samples, 3) from Roberts' sequence: steadier than random ones."""
    even = (
        0.5 + np.arange(1, SWAY_SAMPLES + 1)[:, None] / 1.2207440846057596 ** np.arange(1, 4)
    ) % 1
    return np.asarray(np.vectorize(NormalDist().inv_cdf)(even))


@cache
def _standard_errors() -> NDArray[np.float32]:
    """Return normal samples, in single precision, which is ample and several times as quick."""
    count = _FEWEST_PHASE_SAMPLES * MAX_ELEMENTS
    return np.random.default_rng(0).standard_normal(count, dtype=np.float32)


@lru_cache(maxsize=2)
def _phase_errors(rms_deg: float, elements: int, most: int) -> NDArray[np.complex64]:
    """Return exp(jε) (samples, elements)."""
    samples = int(np.clip(_PHASE_ENTRIES // elements, _FEWEST_PHASE_SAMPLES, most))
    errors_rad = math.radians(rms_deg) * _standard_errors()[: elements * samples]
    phasors = np.empty(len(errors_rad), dtype=np.complex64)
    phasors.real, phasors.imag = np.cos(errors_rad), np.sin(errors_rad)
    return phasors.reshape(elements, samples).T


@lru_cache(maxsize=64)
def _standard_scatter(uav: int) -> Complexes:
    """Return complex normal samples of power 1: an even spiral, in an order of this UAV's own.

    Each UAV's is turned too, or all would share one deepest fade, and outage would have a floor.
    """
    index = np.random.default_rng(uav).permutation(FADING_SAMPLES).astype(float)
    radius = np.sqrt(-np.log((index + 0.5) / FADING_SAMPLES))
    return frozen(radius * phasor(np.pi * (3 - 5**0.5) * index + uav))
