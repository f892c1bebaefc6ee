"""Degrees, minutes and seconds."""

import re

_MARKS = str.maketrans("º˚′’‘´`″”“−–,", "°°'''''\"\"\"--.")
_PART = r"(\d{1,3}(?:\.\d{1,20})?)"
_SIDE = r"([NSEW])?"
_ANGLE = re.compile(
    rf"{_SIDE} ?([+-])? ?{_PART} ?(?:°|DEG|D|:)? ?"
    rf"(?:(?<![\d.]){_PART} ?(?:'|MIN|M|:)? ?(?:(?<![\d.]){_PART} ?(?:\"|''|SEC)? ?)?)?{_SIDE}"
)


def read_angle(text: str, sides: str) -> tuple[float, bool] | None:
    """Degrees, and whether a letter gave their sign. None if `text` has no such form.

    `sides` is "NS" or "EW". Raises `ValueError`, with the fault, for an impossible angle.
    """
    tidy = " ".join(text[:100].translate(_MARKS).split())
    tidy = re.sub(r"(m ?[\d.]+)s", r'\1"', tidy)  # in 48d00m03s, s is no hemisphere
    found = _ANGLE.fullmatch(re.sub("(?<=[NS])O[RU]TH|(?<=[EW])[AE]ST", "", tidy.upper()))
    if not found:
        return None
    before, sign, *given, after = found.groups()
    parts, side = [part for part in given if part], before or after
    if len(parts) == 1 and not side:
        return None
    if side and side not in sides:
        raise ValueError(f"has {side} where {' or '.join(sides)} belongs; are the columns swapped?")
    if side and (sign == "-" or (before and after)):
        raise ValueError("gives its hemisphere twice; keep one sign or letter.")
    if any("." in part for part in parts[:-1]) or any(float(part) > 60 for part in parts[1:]):
        raise ValueError("is no angle; minutes and seconds go up to 60, after whole degrees.")
    degrees = sum(float(part) / 60**power for power, part in enumerate(parts))
    return -degrees if sign == "-" or side == sides[1] else degrees, bool(side)
