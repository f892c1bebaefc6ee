"""Taking batches of surface designs apart, and putting them together."""

from collections.abc import Sequence

import numpy as np

from ris_core.base.units import Ints
from ris_core.physics.links.surface import SurfaceLink

_DECIDED = ("bandwidth_hz", "ris_m", "phases_rad", "amplitudes")


def take(design: SurfaceLink, drops: Ints) -> SurfaceLink:
    """Some drops' decisions."""
    return type(design)(*(getattr(design, name)[drops] for name in _DECIDED))


def join(designs: Sequence[SurfaceLink]) -> SurfaceLink:
    """One batch of them all, padded as a `Fleet` is."""
    bands_hz, *rest = ([getattr(design, name) for design in designs] for name in _DECIDED)
    slots = np.arange(max(hz.shape[1] for hz in bands_hz))
    padded_hz = [hz.take(slots, axis=1, mode="clip") for hz in bands_hz]
    return type(designs[0])(*map(np.concatenate, (padded_hz, *rest)))


def choose(designs: Sequence[SurfaceLink], choice: Ints) -> SurfaceLink:
    """For each drop, the design that `choice` names."""
    return take(join(designs), choice * len(choice) + np.arange(len(choice)))


def with_drops(design: SurfaceLink, drops: Ints, part: SurfaceLink) -> SurfaceLink:
    """`design`, with `drops` replaced by `part`."""
    rows = np.arange(len(design.ris_m))
    rows[drops] = len(rows) + np.arange(len(drops))
    return take(join([design, part]), rows)
