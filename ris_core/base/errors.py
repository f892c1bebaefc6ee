"""The errors that bad input raises."""

import difflib
from collections.abc import Iterable
from typing import SupportsIndex


class InputError(ValueError):
    """The `ValueError` raised for all bad input.

    The message is one line that names the field or row, and the remedy.

    Examples
    --------
    >>> from ris_core import InputError, read_points
    >>> try:
    ...     read_points("examples/users.csv", "cars")
    ... except InputError as error:
    ...     print(error)
    Unknown kind 'cars'; allowed: users, uavs.
    """


class SettingError(InputError):
    """A bad value for one setting, so that a page can mark its control."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


class GeometryError(SettingError):
    """A setting that needs `full_3d`, so that a page can switch to it."""


class OptionError(InputError):
    """An error that one of the `ReadOptions` would fix, so that a page can ask for it."""

    def __init__(self, message: str, option: str = "", choices: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.option, self.choices = option, tuple(choices)


def quote(value: object, limit: int = 40) -> str:
    """Return a user's value as a short, single line for a message."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 1] + "…"


def unknown_name_error(what: str, name: object, allowed: Iterable[str]) -> InputError:
    """Return the error for a name that is not one of `allowed`, suggesting the closest."""
    names = list(allowed)
    close = difflib.get_close_matches(str(name)[:80], names, n=1)
    hint = f" (did you mean {close[0]}?)" if close else ""
    return InputError(f"Unknown {what} {quote(name)}{hint}; allowed: {', '.join(names)}.")


def check_whole(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int; raise unless it is a whole number from `low` to `high`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, SupportsIndex)
        or not low <= int(value) <= high
    ):
        raise InputError(
            f"{name} must be a whole number from {low:,} to {high:,}, not {quote(value)}."
        )
    return int(value)
