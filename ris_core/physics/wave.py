"""The wave off a short RIS, in a plane and without the far-field assumption.

Lengths are in wavelengths, and a point is the complex number x + jy. The elements lie on the
x axis, half a wavelength apart and centered on the origin.
"""

import numpy as np
from numpy.typing import ArrayLike

from ris_core.base.units import Complexes, Floats
from ris_core.physics.beamforming import phasor

SPACING = 0.5


def element_x_wavelengths(count: int) -> Floats:
    """Return the x (count,) of each element, in wavelengths."""
    return np.asarray((np.arange(count) - (count - 1) / 2) * SPACING)


def path_phases_rad(count: int, source: complex, points: ArrayLike) -> Floats:
    """Return the phase lag (..., count) of the path through each element to `points`."""
    places = element_x_wavelengths(count)
    lengths = np.abs(places - source) + np.abs(np.asarray(points)[..., None] - places)
    return np.asarray(2 * np.pi * lengths)


def phasors(phases_rad: Floats, source: complex, receiver: complex) -> Complexes:
    """Return each element's unit phasor at the receiver. The gain is |their sum|²."""
    return phasor(phases_rad - path_phases_rad(len(phases_rad), source, receiver))


def element_waves(count: int, source: complex, points: ArrayLike) -> Complexes:
    """Return the field (..., count) at `points` of each element, set to a phase of 0.

    Multiply by exp(jθ) and sum for the total field. In a plane a wave fades as 1/√r, which is taken
    as 1 within a wavelength of the element.
    """
    reach = np.abs(np.asarray(points)[..., None] - element_x_wavelengths(count))
    fading = np.sqrt(np.maximum(reach, 1))
    return np.asarray(phasor(-path_phases_rad(count, source, points)) / fading)
