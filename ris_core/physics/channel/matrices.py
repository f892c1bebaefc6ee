"""The link through an RIS as explicit matrices (Section II.B), which the budget never forms."""

from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.errors import InputError
from ris_core.base.scenario import Scenario
from ris_core.base.units import Complexes, Floats, from_db
from ris_core.files.arrays import arrays_file
from ris_core.files.write import write_whole
from ris_core.physics.channel import surface
from ris_core.physics.channel.antenna import source_gain_dbi
from ris_core.physics.channel.beam import phasor
from ris_core.physics.channel.geometry import local_direction
from ris_core.physics.hops import building_losses, hop_gains_db, hop_rays_m
from ris_core.physics.sites.fleet import Fleet

MAX_ENTRIES = 40_000_000
"""Of both matrices together, at 16 bytes an entry."""


class Channels(NamedTuple):
    """Complex amplitudes. With w = amplitudes · exp(j phases_rad), each UAV's whole link gain is
    |(ris_to_uavs * w) @ source_to_ris @ precoder|².
    """

    source_to_ris: Complexes
    """(elements, antennas), with the source antennas' gain."""
    ris_to_uavs: Complexes
    """(uavs, elements), with a result's amplifier gain."""
    precoder: Complexes
    """(antennas,) maximum-ratio transmission, of unit norm."""

    def save(self, path: str | PathLike[str]) -> None:
        """Write a .mat file for MATLAB and Octave, or an .npz file for NumPy."""
        write_whole(Path(path), arrays_file(self._asdict(), Path(path).suffix[1:].lower()))


def channels_at(
    scenario: Scenario,
    fleet: Fleet,
    place_m: ArrayLike,
    bandwidth_hz: Floats,
    amplifier_db: float | None = None,
) -> Channels:
    """For one drop without padding. `bandwidth_hz` (uavs,) matters only with beam squint.

    Phases are relative to the first element and antenna, since a whole path's phase changes no
    gain. The source's antennas lie half a wavelength apart, parallel to the surface's axis.
    """
    entries = scenario.total_elements * (scenario.source_antennas + len(bandwidth_hz))
    if entries > MAX_ENTRIES:
        raise InputError(
            f"Channels take elements × (antennas + UAVs) up to {MAX_ENTRIES:,}, not {entries:,}; "
            "use fewer of them."
        )
    ris_m = np.array([place_m], dtype=float)
    incoming_m, outgoing_m = (rays[0] for rays in hop_rays_m(fleet, ris_m))
    first_db, second_db = (gains[0] for gains in hop_gains_db(scenario, fleet, ris_m))
    incoming = local_direction(scenario, incoming_m)
    first_db = first_db + surface.half_aperture_db(scenario, -incoming_m)
    second_db = second_db + surface.half_aperture_db(scenario, outgoing_m)
    first = from_db(first_db + source_gain_dbi(scenario, incoming_m))
    second = from_db(second_db + (amplifier_db or 0))
    if np.any(building_losses(scenario, fleet, ris_m).indoors):
        first = 0 * first

    arriving = -scenario.spacing_wavelengths * incoming[:, :2]
    # With squint the first hop differs from band to band, and each UAV's row takes the difference.
    scale = surface.band_scale(scenario, bandwidth_hz)
    leaving = surface.turns(scenario, incoming_m, outgoing_m, scale) - arriving
    antennas = phasor(np.pi * incoming[0, 0] * np.arange(scenario.source_antennas))
    return Channels(
        np.outer(np.sqrt(first) * surface.steering(scenario, arriving)[0], antennas),
        np.sqrt(second)[:, None] * surface.steering(scenario, leaving),
        np.asarray(antennas.conj() / np.sqrt(len(antennas))),
    )
