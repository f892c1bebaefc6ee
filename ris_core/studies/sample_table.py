"""A study's samples as a tidy table, with a row for each drop of each case."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ris_core.base.errors import InputError
from ris_core.files.write import to_csv
from ris_core.studies.plan import Case
from ris_core.studies.samples import Columns, Samples
from ris_core.studies.spec import Row, Spec

if TYPE_CHECKING:
    import pandas as pd

MAX_KEPT_ROWS = 2_000_000
"""The most that a `Study` holds in memory, at 25 bytes each."""
SOURCES = ("total_dbm", "margin_db", "metric")
"""The columns of `Samples` that the table is made from."""
_ROWS_PER_WRITE = 20_000


class Block(NamedTuple):
    """The rows of one case."""

    labels: Row
    """What they share: the swept settings and the method."""
    columns: Columns
    """Each (drops,)."""


def blocks(spec: Spec, entries: list[tuple[Row, Case]], samples: Samples) -> Iterator[Block]:
    """Yield the block of each labeled case, reading one at a time."""
    drops = np.arange(spec.drops)
    for labels, case in entries:
        found = samples.recall(case)
        columns = {
            "drop": drops,
            "total_power_dbm": found["total_dbm"],
            "margin_db": found["margin_db"],
            "feasible": found["margin_db"] >= 0,
        }
        yield Block(labels, columns | ({spec.metric.key: found["metric"]} if spec.metric else {}))


def to_frame(kept: tuple[Block, ...]) -> "pd.DataFrame":
    import pandas as pd

    return pd.concat([pd.DataFrame(one.labels | one.columns) for one in kept], ignore_index=True)


def write_csv(path: Path, all_blocks: Iterable[Block]) -> None:
    """Write the table a piece at a time, beside `path` until it is whole."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.draft")
    try:
        # Excel needs the byte-order mark, and a later block's method may not be ASCII.
        with draft.open("w", encoding="utf-8-sig", newline="") as file:
            for index, block in enumerate(all_blocks):
                heading, labels, _ = to_csv([block.labels]).decode("utf-8-sig").split("\r\n")
                if not index:
                    file.write(",".join([heading, *block.columns]) + "\r\n")
                file.writelines(f"{labels},{line}\r\n" for line in _lines(block.columns))
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {str(path)!r}: {error.strerror}. Make room, and run it again."
        ) from None
    finally:
        draft.unlink(missing_ok=True)


def _lines(columns: Columns) -> Iterator[str]:
    for start in range(0, len(columns["drop"]), _ROWS_PER_WRITE):
        parts = (values[start : start + _ROWS_PER_WRITE].tolist() for values in columns.values())
        for cells in zip(*parts, strict=True):
            yield ",".join(map(str, cells)).replace("nan", "")
