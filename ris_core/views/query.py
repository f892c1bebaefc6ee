"""A scenario as the query of a link."""

from urllib.parse import parse_qsl, urlencode

from ris_core.base.errors import InputError, quote
from ris_core.base.scenario import SETTINGS, Scenario
from ris_core.base.settings import Setting
from ris_core.methods import PAPER, find_method
from ris_core.methods.method import Method

LONGEST_LINK = 200_000


def to_query(scenario: Scenario, method: Method = PAPER) -> str:
    """Return what differs from the defaults, as `height_m=200&method=midpoint`."""
    pairs = {name: Setting.show(value) for name, value in scenario.changes().items()}
    return urlencode(pairs | ({} if method == PAPER else {"method": method.name}))


def query_pairs(query: str) -> dict[str, str]:
    """Return the keys and values of a query, keeping the last value of a repeated key."""
    return dict(parse_qsl(query.lstrip("?#")[:LONGEST_LINK], keep_blank_values=True))


def read_pairs(pairs: dict[str, str]) -> tuple[dict[str, object], str, list[str]]:
    """Return a link's valid settings, its method, and a notice for each value left out."""
    settings, method, notices = {}, "paper", []
    for key, text in pairs.items():
        try:
            if key == "method":
                find_method(text)
                method = text
            elif key in SETTINGS:
                settings[key] = Scenario.read_value(key, text)
            else:
                notices.append(f"The link's {quote(key)} is not a setting, and was ignored.")
        except InputError as error:
            notices.append(f"In the link: {error} The default is used.")
    return settings, method, notices
