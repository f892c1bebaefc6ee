"""The Learn page. Each lesson has one idea, and computes every number that it states."""

from . import beam, obstacles, placement, reality, walk, wave

LESSONS = {
    "wave": wave.WAVE,
    "direct": obstacles.DIRECT_LINK,
    "city": obstacles.FLYING,
    "placement": placement.NEAR_SOURCE,
    "median": placement.MEDIAN,
    "beamwidth": beam.WIDTH,
    "partition": beam.PARTITION,
    "reality": reality.HARDWARE,
    "amplifier": reality.AMPLIFYING,
    "algorithm": walk.ALGORITHM,
}
