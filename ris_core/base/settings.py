"""How a setting is declared, described and checked. The settings are in `scenario`."""

from dataclasses import dataclass
from typing import Any

from pydantic import Field

_CHOICES = {"in_plane": "In-plane", "full_3d": "Full 3D", False: "Off", True: "On"}


@dataclass(frozen=True)
class Setting:
    """All that controls, links, errors and docs need to know about one setting."""

    name: str
    default: Any
    help: str
    label: str
    group: str
    symbol: str = ""
    unit: str = ""
    limits: tuple[float, float] | None = None
    slider: tuple[float, float, float] | None = None
    choices: tuple[Any, ...] = ()
    whole: bool = False
    empty: str = "empty"
    """The word for None, where that is allowed."""

    @property
    def allowed(self) -> str:
        """The values it takes, as a phrase."""
        if self.limits is None:
            return "one of " + ", ".join(str(choice).lower() for choice in self.choices)
        low, high = (f"{limit:,.10g}" for limit in self.limits)
        kind = "a whole number" if self.whole else "a number"
        phrase = f"{kind} from {low} to {high} {self.unit}".rstrip()
        return phrase + (f", or {self.empty}" if self.default is None else "")

    @property
    def title(self) -> str:
        """The label, symbol and unit, as the title of an axis or a column."""
        return f"{self.label} {self.symbol}".strip() + (f" ({self.unit})" if self.unit else "")

    def in_words(self, value: object) -> str:
        """Return a value as a reader sees it, with its unit."""
        if value is None:
            return self.empty
        if self.choices:
            return _CHOICES.get(value) or str(value).replace("_", " ").capitalize()
        return f"{self.show(value)} {self.unit}".strip().replace(" °", "°")

    @staticmethod
    def show(value: object) -> str:
        """Return a value as text that reads back exactly."""
        return "" if value is None else str(value).lower().removesuffix(".0")


def setting(
    default: Any,
    label: str,
    help: str,
    *,
    group: str,
    limits: tuple[float, float] | None = None,
    **display: Any,
) -> Any:
    """Return a pydantic field that carries its `Setting`. A `slider` is (low, high, step)."""
    low, high = limits or (None, None)
    extra: dict[str, Any] = {"label": label, "group": group, "limits": limits, **display}
    return Field(default, ge=low, le=high, description=help, json_schema_extra=extra)
