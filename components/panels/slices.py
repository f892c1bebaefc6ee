"""Long searches, run in the pool a slice of time at a time, with their partial results shown."""

import time
from collections.abc import Callable, Iterator
from typing import Any

from ris_core.base.errors import InputError
from ris_core.methods import PAPER, find_method
from ris_core.methods.method import Method
from ris_core.solver.searches.probe import OutOfTimeError, Probe, Reading
from ris_core.views.figures.beam import message_figure

from .. import state
from ..gate import Gate
from ..plot import packed
from ..request import Request

SEARCHING = "Searching…"
BLANK = packed(message_figure(SEARCHING))
"""Shown in place of a chart of an earlier scenario."""
_SLICE_S = 0.4
Search = Callable[..., Iterator[Any]]
"""Takes a probe, a method and any other arguments, and yields ever fuller outputs."""


def ris_method(method: Method) -> Method:
    """Return `method` if it has an RIS, and else the paper's."""
    return method if method.has_ris else PAPER


def next_slice(gate: Gate, data: state.Data, search: Search, *arguments: Any) -> Any:
    """Return the last outputs that `search` reaches in time; `gate` asks again if unfinished."""
    outputs, memo = Request(data).extra(_run, search, arguments)
    if memo:
        gate.again(data, more=memo)
    return outputs


def _run(
    request: Request, search: Search, arguments: tuple[Any, ...]
) -> tuple[Any, dict[str, str] | None]:
    subject, more = request.subject, request.get("more", dict, {})
    try:
        memo = {key: Reading(*map(float, text.split())) for key, text in more.items()}
    except (AttributeError, TypeError, ValueError):
        raise InputError("The search's progress is damaged; reload the page.") from None
    deadline = time.monotonic() + _SLICE_S
    probe = Probe(subject.scenario, subject.points, memo, deadline, buildings=subject.buildings)
    reached: list[Any] = []
    try:
        reached.extend(search(probe, find_method(subject.method), *arguments))
    except OutOfTimeError:
        # As text, since JSON has no infinity.
        return reached[-1], {key: " ".join(map(repr, reading)) for key, reading in memo.items()}
    return reached[-1], None
