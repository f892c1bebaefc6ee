"""What each lesson says, and which controls it offers. `views` supplies its numbers."""

from typing import NamedTuple


class Lesson(NamedTuple):
    title: str
    text: str
    controls: tuple[str, ...]
    question: str
    answer: str
    steps: int = 0
    """The last position of its step slider, if it has one."""


LESSONS = {
    "direct": Lesson(
        "Why a direct link fails",
        "Seen from a source on the ground, a drone a kilometer away is only a few degrees above "
        "the horizon, so a building is almost always in the way. A blocked path loses tens of "
        "decibels, and how many is luck: the unluckiest UAV sets the source's power. A surface "
        "high above the roofs has a clear view of both ends.",
        ("distance_m", "environment"),
        "Halve the distance. Will a clear line of sight become likely in an urban area?",
        "No. The angle about doubles, but it is still so low that most paths stay blocked. A "
        "suburban area does better, but even there the odds are against it. Yet at short range "
        "even a blocked path can need less power than the RIS, whose two losses multiply.",
    ),
    "placement": Lesson(
        "Why the RIS belongs near the source",
        "A passive surface adds no power, so the losses of its two hops multiply. A product is "
        "smallest when one factor is tiny, which means hovering by one end. Only the source's end "
        "is shared by every UAV, so it wins although one UAV alone would prefer its own. And from "
        "there they all lie in nearly the same direction.",
        ("height_m", "distance_m"),
        "Raise the RIS. Does its best spot move toward the UAVs, or back toward the source?",
        "Toward the UAVs. Height already makes the first hop long, so a step forward adds little "
        "to it and shortens the second. The paper stops it at a tenth of the way.",
    ),
    "median": Lesson(
        "The geometric median",
        "Algorithm 2 twice needs one point that suits every UAV: where to hover, and where to aim. "
        "It takes the point with the least total distance to them all. No formula gives that "
        "point, so Weiszfeld's method averages the points again and again, weighting each by how "
        "near it is.",
        (),
        "Play the steps. Will they end at the UAVs' average position?",
        "Rarely. Each UAV pulls on the median equally hard however far away it is, so the median "
        "stays with the crowd while a distant UAV drags the average away.",
        steps=40,
    ),
    "beamwidth": Lesson(
        "Beamwidth against N",
        "When all N reflections arrive in step, their fields add, and the power grows as N². But "
        "they stay in step over a range of directions that shrinks as 1/N. More elements help only "
        "while the UAVs still fit inside the shaded half-power band.",
        ("elements", "geometry"),
        "Double N. By how many decibels does the peak rise, and what happens to the band?",
        "The peak rises by 6 dB and the band halves. In full 3D the UAVs are spread wider, so they "
        "fall out of the band at a much smaller N.",
    ),
    "partition": Lesson(
        "Partitioning and reverse water-filling",
        "When one beam cannot hold every UAV, the paper sorts them into L bins by direction and "
        "gives each bin a piece of the array. The bins that need most get the most elements, the "
        "reverse of ordinary water-filling, but none may pass the cap kN, beyond which its beam "
        "would be narrower than the bin. This lesson uses full 3D, where splitting is common.",
        ("elements", "max_subarrays"),
        "Raise N to 1,000. Does the cap kN rise with it?",
        "No. The cap is the size whose beam just covers a bin, and the UAVs' spread sets that. "
        "Once every bin is at its cap, further elements stay switched off.",
    ),
    "reality": Lesson(
        "What 3D geometry and real hardware change",
        "The paper's trends appear when a direction is described by its angle from the vertical "
        "alone. A real line of elements also responds to left and right, which spreads the UAVs "
        "across its beam. Real elements then offer only a few phases, and reflect weakly at some "
        "of them.",
        ("phase_bits", "phase_amplitude"),
        "Set 2 phase bits, which is four phases. Does that cost nearer 1 dB or 6 dB?",
        "About 0.9 dB. No phase is more than 45° off, so the reflections still mostly add. An "
        "amplitude that depends on the phase costs far more, about 5.5 dB.",
    ),
    "algorithm": Lesson(
        "Algorithm 2, step by step",
        "The whole design for your current scenario, one decision at a time. Use the arrow keys on "
        "the slider, or play it.",
        ("elements", "geometry"),
        "Switch to full 3D. Which is the first step whose outcome changes?",
        "Step 3. The demands and the position do not depend on the geometry; the sines of the "
        "angles, and so the weights of the align point, do.",
        steps=7,
    ),
}
