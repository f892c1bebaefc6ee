"""The verdict on each measured claim, and the rows and tables that report the verdicts."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from ris_core.base.scenario import SETTINGS
from ris_core.base.units import Floats
from ris_core.studies.claims import Claim, Range
from ris_core.studies.spec import Row
from ris_core.views.report import Table

AGREES, DIFFERS, INCONCLUSIVE = "agrees", "differs", "inconclusive"
UNJUDGED = "cannot be judged"
VERDICTS = (AGREES, DIFFERS, INCONCLUSIVE, UNJUDGED)
GEOMETRIES = SETTINGS["geometry"].choices


def judge(interval: Range | None, accepted: Range, obstacle: str | None = None) -> str:
    """Return the verdict on a confidence interval: wholly in `accepted`, wholly out, or neither.

    An `obstacle` is a reason that the measurement is no evidence, however good or bad it looks.
    """
    if obstacle or interval is None:
        return UNJUDGED
    (low, high), (least, most) = interval, accepted
    if least <= low and high <= most:
        return AGREES
    return DIFFERS if high < least or low > most else INCONCLUSIVE


def tally(verdicts: Iterable[str]) -> dict[str, int]:
    """Return how many there are of each verdict, zeros included."""
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in VERDICTS}


def claim_row(geometry: str, claim: Claim) -> Row:
    """Return a claim as a row, with its 95% confidence interval and its verdict.

    `reason` says why a claim cannot be judged, and `note` what refutes it for any sweep range.
    """
    interval = _interval(claim.values) if len(claim.values) else None
    note, reason = _refutation(claim), None
    if interval is None:
        reason = "no drop partitions"
    elif claim.calibrated:
        reason = "the calibration"
    elif claim.swept and not note:
        reason = "our own sweep range"
    verdict = judge(interval, claim.accepted, reason)
    low, high = interval or (None, None)
    return {
        "claim": claim.text,
        "paper": claim.stated,
        "geometry": geometry,
        "value": float(claim.values[0]) if interval else None,
        "ci_low": low,
        "ci_high": high,
        "agrees": {AGREES: True, DIFFERS: False}.get(verdict),
        "calibrated": claim.calibrated,
        "verdict": verdict,
        "reason": reason,
        "note": note,
    }


def _interval(values: Floats) -> Range:
    low, high = np.quantile(values, [0.025, 0.975]).tolist()
    return low, high


def _refutation(claim: Claim) -> str | None:
    """Return the measurement at the paper's own settings as text, if it refutes the claim."""
    if claim.named is None:
        return None
    interval, (least, most) = _interval(claim.named), claim.accepted
    # On the other side of the accepted range, a wider sweep might still reach it.
    curable = (least, np.inf) if claim.least else (-np.inf, most)
    if judge(interval, curable) != DIFFERS:
        return None
    return f"{_estimate(claim.named[0], *interval)} at the paper's own settings"


def _estimate(*numbers: float) -> str:
    value, low, high = (
        (f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}").replace("-", "−")
        for number in numbers
    )
    return value if low == high else f"{value} [{low}, {high}]"


def claims_table(rows: list[Row], author: str = "Paper") -> Table:
    """Return a table with one line for each claim, and both geometries side by side."""

    def cells(row: Row) -> list[str]:
        numbers, why = [row["value"], row["ci_low"], row["ci_high"]], row["reason"] or row["note"]
        return [
            "n/a" if row["value"] is None else _estimate(*numbers),
            f"{row['verdict']}: {why}" if why else row["verdict"],
        ]

    flat, real = ([row for row in rows if row["geometry"] == geometry] for geometry in GEOMETRIES)
    return Table(
        ["Claim", author, "in_plane [95% CI]", "Verdict", "full_3d [95% CI]", "Verdict"],
        [
            [one["claim"], one["paper"], *cells(one), *cells(other)]
            for one, other in zip(flat, real, strict=True)
        ],
    )


def counts(rows: list[Row]) -> dict[str, dict[str, int]]:
    """Return, for each geometry, how many claims have each verdict."""
    return {
        geometry: tally(row["verdict"] for row in rows if row["geometry"] == geometry)
        for geometry in GEOMETRIES
    }


def counts_table(rows: list[Row]) -> Table:
    """Return `counts` as a table, with one line for each geometry."""
    return Table(
        ["Geometry", *map(str.capitalize, VERDICTS), "Claims"],
        [
            [geometry, *map(str, found.values()), str(sum(found.values()))]
            for geometry, found in counts(rows).items()
        ],
    )
