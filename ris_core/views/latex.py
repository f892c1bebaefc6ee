"""Tables for a two-column LaTeX paper. They need the package booktabs."""

import re

from ris_core.views.report import Table

_MOST_ROWS = 40
"""The most rows in one float, which cannot break across pages."""
_COLUMN_LETTERS, _PAGE_LETTERS = 56, 118
"""About how many digits fit across, in the footnote size."""
_GREEK = {"δ": "delta", "ξ": "xi", "λ": "lambda", "ν": "nu", "φ": "phi", "Δ": "Delta", "µ": "mu"}
_SIGNS = {"×": "times", "∞": "infty", "★": "star", "≤": "leq", "≥": "geq", "→": "rightarrow"}
_ESCAPES = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"$\\{name}$" for letter, name in (_GREEK | _SIGNS).items()},
    **{letter: f"${letter}$" for letter in "<>|"},
    # After the end of a row, LaTeX would take these for its arguments.
    **{letter: f"{{{letter}}}" for letter in "[*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "−": "$-$",
    "–": "--",
    "°": r"$^\circ$",
    "d̄": r"$\bar d$",
    "\n": " ",
}
_SPECIAL = re.compile(r"(?<![\w.])([A-Za-z])_(\w|max)\b|" + "|".join(map(re.escape, _ESCAPES)))


def escape(text: str, *, symbols: bool = False) -> str:
    """Return `text` escaped for LaTeX. With `symbols`, d_G is set as a letter and its subscript."""

    def replace(found: re.Match[str]) -> str:
        if not found[1]:
            return _ESCAPES[found[0]]
        return rf"${found[1]}_\mathrm{{{found[2]}}}$" if symbols else found[0].replace("_", r"\_")

    return _SPECIAL.sub(replace, text)


def latex_table(table: Table, caption: str, label: str) -> str:
    """Return a table as LaTeX floats, one column wide or both if need be.

    A table that is too long or too wide continues in further floats.
    """
    floats: list[str] = []
    for part in _narrow_parts(table):
        for start in range(0, len(part.rows), _MOST_ROWS):
            rows = Table(part.headings, part.rows[start : start + _MOST_ROWS])
            title = escape(caption) + (" (Continued.)" if floats else "")
            floats.append(_float(rows, title, "" if floats else label))
    return "\n".join(floats)


def _heading_lines(heading: str) -> list[str]:
    """Return a heading's lines: a long heading's unit goes on a line of its own."""
    name, bracket, unit = heading.rpartition(" (")
    return [name, f"({unit}"] if bracket and len(heading) > 8 else [heading]


def _widths(table: Table) -> list[int]:
    """Return each column's width in characters, with the space between columns."""
    return [
        2 + max(map(len, [*_heading_lines(heading), *(row[at] for row in table.rows)]))
        for at, heading in enumerate(table.headings)
    ]


def _narrow_parts(table: Table) -> list[Table]:
    """Split a table into runs of columns that fit the page, each led by the first column."""
    widths, runs = _widths(table), [[0]]
    for at in range(1, len(widths)):
        if len(runs[-1]) > 1 and sum(widths[i] for i in runs[-1]) + widths[at] > _PAGE_LETTERS:
            runs.append([0])
        runs[-1].append(at)
    return [
        Table([table.headings[at] for at in run], [[row[at] for at in run] for row in table.rows])
        for run in runs
    ]


def _float(table: Table, caption: str, label: str) -> str:
    kind = "table" if sum(_widths(table)) <= _COLUMN_LETTERS else "table*"
    align = "".join(
        "l" if any(row[at][:1].isalpha() and row[at] != "n/a" for row in table.rows) else "r"
        for at in range(len(table.headings))
    )
    names, units = zip(*([*_heading_lines(text), ""][:2] for text in table.headings), strict=True)
    head_rows = [[escape(names[0], symbols=True), *map(escape, names[1:])]]
    if any(units):
        head_rows.append([escape(unit) for unit in units])
    lines = [
        rf"\begin{{{kind}}}[tbp]",
        r"\centering\footnotesize\setlength{\tabcolsep}{4pt}",
        rf"\caption{{{caption}}}" + (rf"\label{{{label}}}" if label else ""),
        rf"\begin{{tabular}}{{{align}}}",
        r"\toprule",
        *(" & ".join(row) + r" \\" for row in head_rows),
        r"\midrule",
        *(" & ".join(map(escape, row)) + r" \\" for row in table.rows),
        r"\bottomrule",
        r"\end{tabular}",
        rf"\end{{{kind}}}",
    ]
    return "\n".join([*lines, ""])
