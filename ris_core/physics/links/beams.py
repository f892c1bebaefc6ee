"""The steered sub-arrays behind a surface's phases."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from ris_core.base.units import Floats, Ints


@dataclass(frozen=True)
class Beams:
    """A full array is one sub-array."""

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
        """Some of the drops."""
        return replace(self, **{f.name: getattr(self, f.name)[drops] for f in fields(self)})

    def with_drops(self, drops: Ints, parts: "Beams") -> "Beams":
        """These full arrays, with `drops` replaced by the partitioned `parts`."""
        width = parts.elements.shape[1]
        elements = np.pad(self.elements, ((0, 0), (0, width - 1)))
        align_m = np.repeat(self.align_m, width, axis=1)
        member, bins = self.member.copy(), self.bins.copy()
        elements[drops], align_m[drops] = parts.elements, parts.align_m
        member[drops], bins[drops] = parts.member, parts.bins
        return Beams(elements, align_m, member, bins, self.deviation)
