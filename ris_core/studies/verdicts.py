"""Whether a measurement bears out a published claim. Nothing here is about one paper."""

from collections import Counter
from collections.abc import Iterable

AGREES, DIFFERS, INCONCLUSIVE = "agrees", "differs", "inconclusive"
UNJUDGED = "cannot be judged"
VERDICTS = (AGREES, DIFFERS, INCONCLUSIVE, UNJUDGED)
Range = tuple[float, float]


def judge(interval: Range | None, accepted: Range, obstacle: str | None = None) -> str:
    """The verdict on a confidence interval, which must be wholly in or out of `accepted`.

    An `obstacle` is a reason that the measurement is no evidence, however good or bad it looks.
    """
    if obstacle or interval is None:
        return UNJUDGED
    (low, high), (least, most) = interval, accepted
    if least <= low and high <= most:
        return AGREES
    return DIFFERS if high < least or low > most else INCONCLUSIVE


def tally(verdicts: Iterable[str]) -> dict[str, int]:
    """How many there are of each verdict, zeros included."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in VERDICTS}
