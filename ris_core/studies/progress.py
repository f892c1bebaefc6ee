"""Time left, for the terminal, the page and a notebook."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ris_core.base.display import status_line


class Pace:
    """Estimates from the chunks done in this run, so that resumed ones do not flatter it.

    A repeated count marks the end of a wait for workers, and the estimate starts afresh.
    """

    def __init__(self) -> None:
        self._first: tuple[float, int] | None = None
        self._last = -1

    def describe(self, done: int, total: int) -> str:
        """Such as "35%, about 12 s left"."""
        now = time.monotonic()
        if done == self._last:
            self._first = None
        self._last = done
        began, done_before = self._first = self._first or (now, done)
        text = f"{100 * done // total}%"
        if done in (done_before, total):
            return text
        left = (now - began) / (done - done_before) * (total - done)
        unit, size = ("s", 1) if left < 100 else ("min", 60) if left < 6000 else ("h", 3600)
        return f"{text}, about {max(1, round(left / size))} {unit} left"


@contextmanager
def notebook_bar() -> Iterator[Callable[[int, int], None]]:
    """A `progress` function that shows a bar in a notebook, and nothing elsewhere."""
    pace = Pace()
    with status_line() as show:
        yield lambda done, total: show(
            f"[{'#' * (30 * done // total):<30}] {pace.describe(done, total)}"
        )
