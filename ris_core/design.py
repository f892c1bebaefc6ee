"""What a method decides, for a batch of drops."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from ris_core.channel.relay import Protocol
from ris_core.units import Floats, Ints


@dataclass(frozen=True)
class Beams:
    """The steered sub-arrays behind a design's phases. A full array is one sub-array."""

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


@dataclass(frozen=True)
class Design:
    """A link through the RIS."""

    bandwidth_hz: Floats
    """(drops, uavs)"""
    ris_m: Floats
    """(drops, 3)"""
    phases_rad: Floats
    """(drops, elements) θ_n, before any rounding by the hardware."""
    amplitudes: Floats
    """(drops, elements) 1, or 0 for an element that is off."""
    beams: Beams | None = None
    held_by_delta: Ints | None = None
    """(drops,) how many UAVs wanted the RIS beyond δ."""
    earlier: tuple["Design", ...] = ()
    """What an optimizer had after each step before its last."""

    @property
    def via_m(self) -> Floats:
        """Where the signal turns."""
        return self.ris_m

    def one(self, drop: int, uavs: int) -> "Design":
        """One drop's decisions, without padding."""
        only = slice(drop, drop + 1)
        return Design(
            self.bandwidth_hz[only, :uavs],
            self.ris_m[only],
            self.phases_rad[only],
            self.amplitudes[only],
        )


@dataclass(frozen=True)
class RelayDesign:
    """A link through a relay."""

    bandwidth_hz: Floats
    via_m: Floats
    """(drops, 3)"""
    protocol: Protocol


@dataclass(frozen=True)
class DirectDesign:
    """A link straight from the source."""

    bandwidth_hz: Floats


AnyDesign = Design | RelayDesign | DirectDesign
