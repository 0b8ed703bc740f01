"""From a grid of cells to named rows, for delimited text and workbooks alike.

The header is the early row with the most names the caller knows, so a title or a band of group names above it is
skipped. If none is known, it is the first row as wide as the table.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from .row import Known, Row, column_key

HEADER_WITHIN = 30
_TOTAL = re.compile(r"(grand |sub)?totals?:?|sum|summe|gesamt", re.IGNORECASE)


class Cells(NamedTuple):
    line: int
    texts: list[str]
    problem: str | None = None


def find_header(top: Sequence[Cells], known: Known) -> tuple[int, int]:
    """The header's index among the first rows, and how many known names it has."""
    scores = [len({text for text in cells.texts if 0 < len(text) < 100 and known(text)}) for cells in top]
    if any(scores):
        return scores.index(max(scores)), max(scores)
    widths = [sum(map(bool, cells.texts)) for cells in top]
    usual = max(Counter(widths).items(), key=lambda item: (item[1], item[0]), default=(0, 0))[0]
    return next((place for place, width in enumerate(widths) if width >= usual), 0), 0


def table_rows(grid: Iterable[Cells], known: Known, note: Callable[[str], None]) -> Iterator[Row]:
    filled = (cells for cells in grid if any(cells.texts) or cells.problem)
    top = list(islice(filled, HEADER_WITHIN))
    if not top:
        return
    place, _ = find_header(top, known)
    header = top[place].texts
    names = _distinct(header)
    previous: Cells | None = None  # one row behind, as only the last row can be a total
    for cells in chain(top[place + 1 :], filled):
        if cells.texts == header:  # two exports pasted together
            continue
        if previous:
            yield _named(previous, names)
        previous = cells
    if previous and _is_total(previous.texts):
        note(f"line {previous.line} is a totals row and was skipped")
    elif previous:
        yield _named(previous, names)


def _distinct(header: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for place, text in enumerate(header, 1):
        name = " ".join(text.split()) or f"unnamed {place}"
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} {seen[name]}")
    return names


def _named(cells: Cells, names: list[str]) -> Row:
    problem = cells.problem
    if not problem and any(cells.texts[len(names) :]):
        problem = f"{len(cells.texts)} values under {len(names)} columns; quote any value that holds the separator"
    return Row(cells.line, dict(zip_longest(names, cells.texts[: len(names)], fillvalue="")), problem)


def _is_total(texts: list[str]) -> bool:
    label, *rest = [text for text in texts if text] or [""]
    return bool(_TOTAL.fullmatch(label)) and all(column_key(text).isdigit() for text in rest)
