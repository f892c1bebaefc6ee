"""The link through an RIS as explicit matrices (Section II.B), which the budget never forms."""

from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, from_db
from ris_core.files.matlab import arrays_file
from ris_core.files.write import write_whole
from ris_core.physics.beamforming import phasor, steering
from ris_core.physics.geometry import Pose
from ris_core.physics.hops import (
    building_losses,
    hop_directions,
    multipath,
    reflection,
    uav_slopes_cycles,
)
from ris_core.physics.links.outage import rician_shares
from ris_core.physics.sites.fleet import Fleet

MAX_ENTRIES = 40_000_000
"""Of both matrices together, at 16 bytes an entry."""


class Channels(NamedTuple):
    """The complex channel amplitudes of a link through an RIS (Section II.B).

    With w = amplitudes · exp(j phases_rad), each UAV's whole link gain is
    `abs((ris_to_uavs * w) @ source_to_ris @ precoder) ** 2`. See docs/workbench.md.

    Attributes
    ----------
    source_to_ris : ndarray
        (elements, antennas), with the source antennas' gain.
    ris_to_uavs : ndarray
        (uavs, elements), with a result's amplifier gain; or (realizations, uavs, elements).
    precoder : ndarray
        (antennas,) for maximum-ratio transmission, of unit norm.

    Examples
    --------
    >>> from ris_core import solve
    >>> [matrix.shape for matrix in solve().channels()]
    [(300, 16), (6, 300), (16,)]
    """

    source_to_ris: Complexes
    ris_to_uavs: Complexes
    precoder: Complexes

    def save(self, path: str | PathLike[str]) -> None:
        """Write the three arrays to one file.

        Parameters
        ----------
        path : str or PathLike
            Ending in ".mat" for MATLAB and Octave, or ".npz" for NumPy.

        Examples
        --------
        >>> from ris_core import solve
        >>> solve().channels().save("channels.mat")
        """
        write_whole(Path(path), arrays_file(self._asdict(), Path(path).suffix[1:].lower()))


def channels_at(
    scenario: Scenario,
    fleet: Fleet,
    pose: Pose,
    bandwidth_hz: Floats,
    amplifier_db: float | None = None,
) -> Channels:
    """Return the channels of one drop without padding. `bandwidth_hz` (uavs,) sets any squint.

    Phases are relative to the first element and antenna, since a whole path's phase changes no
    gain. The source's antennas lie half a wavelength apart, parallel to the surface's axis.
    """
    entries = scenario.total_elements * (scenario.source_antennas + len(bandwidth_hz))
    if entries > MAX_ENTRIES:
        raise InputError(
            f"Channels take elements × (antennas + UAVs) up to {MAX_ENTRIES:,}, not {entries:,}; "
            "use fewer of them."
        )
    hops = reflection(scenario, fleet, pose)
    outdoors = ~building_losses(scenario, fleet, pose.place_m).indoors
    first = from_db(hops.arriving_db) / scenario.source_antennas * (hops.sees_source & outdoors)
    second = from_db(hops.leaving_db + (amplifier_db or 0)) * hops.sees_uavs

    if paths := multipath(scenario, fleet, pose.place_m):  # only the strongest has a direction here
        first, second = first * paths.share[:, :1, 0], second * paths.share[:, 1:, 0]

    [[incoming]], _ = hop_directions(scenario, fleet, pose)
    arriving = -scenario.spacing_wavelengths * incoming[:2]
    # With squint the first hop differs from band to band, and each UAV's row takes the difference.
    leaving = uav_slopes_cycles(scenario, fleet, pose, bandwidth_hz)[0] - arriving
    antennas = phasor(np.pi * incoming[0] * np.arange(scenario.source_antennas))
    return Channels(
        np.outer(np.sqrt(first[0]) * steering(scenario, arriving), antennas),
        np.sqrt(second[0])[:, None] * steering(scenario, leaving),
        np.asarray(antennas.conj() / np.sqrt(len(antennas))),
    )


def draw_channels(
    scenario: Scenario, steady: Channels, seed: int | None, realizations: int | None
) -> Channels:
    """Return `steady` with fading and phase errors. More realizations keep the first ones."""
    shape = steady.ris_to_uavs.shape
    seed = 0 if seed is None else _whole_number("seed", seed, 0, 2**63 - 1)
    most = MAX_ENTRIES // steady.ris_to_uavs.size
    count = 1 if realizations is None else _whole_number("realizations", realizations, 1, most)
    fading, errors = np.random.default_rng(seed).spawn(2)
    sight, scattered = rician_shares(scenario)
    normals = fading.standard_normal((count, *shape, 2)) @ np.array([1, 1j]) / np.sqrt(2)
    errors_rad = np.radians(scenario.phase_error_deg) * errors.standard_normal((count, 1, shape[1]))
    drawn = steady.ris_to_uavs * (sight**0.5 + scattered**0.5 * normals) * phasor(errors_rad)
    return steady._replace(ris_to_uavs=drawn[0] if realizations is None else drawn)


def _whole_number(name: str, value: object, least: int, most: int) -> int:
    if (
        isinstance(value, int | np.integer)
        and not isinstance(value, bool)
        and least <= value <= most
    ):
        return int(value)
    raise InputError(f"{name} must be a whole number from {least} to {most:,}, not {quote(value)}.")
