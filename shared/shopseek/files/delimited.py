"""CSV and its relatives.

The separator is the one that reveals the most known column names, then the most consistent row widths. Python's
reader is lenient, and would take everything after an unclosed quote for one long value, so each record with a quote
in it is also checked against the CSV grammar. `"3.5\\" fan"` fails that check; if the file has fewer failures with
backslashes read as escapes, it is read that way.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import IO

from ..limits import FILE_COLUMNS, ROW_CHARACTERS
from .row import Known, UnreadableFile, too_long
from .table import HEADER_WITHIN, Cells, find_header

_SEPARATORS = ",\t;|"
_PREAMBLE = re.compile(r'"?sep=(.)"?\s*$|```', re.IGNORECASE)


def delimited_cells(text: IO[str], known: Known) -> Iterator[Cells]:
    csv.field_size_limit(ROW_CHARACTERS)
    sample = text.read(1 << 18)
    stated = _PREAMBLE.match(sample.partition("\n")[0])
    separator = (stated and stated[1]) or max(_SEPARATORS, key=lambda option: _fit(sample, option, known))
    escaped = False
    if _has_escaped_quote(text) and (faults := _faults(_lines(text), separator)):
        escaped = _faults(_unescaped(_lines(text)), separator) < faults
    yield from _records(_unescaped(_lines(text)) if escaped else _lines(text), separator)


def _has_escaped_quote(text: IO[str]) -> bool:
    text.seek(0)
    last = ""
    while chunk := text.read(1 << 20):
        if '\\"' in last + chunk:
            return True
        last = chunk[-1]
    return False


def _lines(text: IO[str]) -> Iterator[str]:
    text.seek(0)
    for number, line in enumerate(iter(lambda: text.readline(ROW_CHARACTERS), ""), 1):
        if len(line) == ROW_CHARACTERS:
            raise too_long(number)
        yield "\n" if line.rstrip() == "```" or (number == 1 and _PREAMBLE.match(line)) else line


def _unescaped(lines: Iterable[str]) -> Iterator[str]:
    return (re.sub(r'\\(["\\])', lambda found: '""' if found[1] == '"' else "\\", line) for line in lines)


def _fit(sample: str, separator: str, known: Known) -> tuple[int, int]:
    reader = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
    top = [Cells(0, [text.strip() for text in texts]) for texts in islice(filter(any, reader), HEADER_WITHIN)]
    if not top:
        return 0, 0
    place, names = find_header(top, known)
    width = len(top[place].texts)
    return names, sum(len(cells.texts) == width for cells in top) * width if width > 1 else 0


def _faults(lines: Iterable[str], separator: str) -> float:
    widths: Counter[int] = Counter()
    try:
        widths.update(-1 if cells.problem else len(cells.texts) for cells in _records(lines, separator, repair=False))
    except UnreadableFile:
        return float("inf")
    del widths[0]
    return widths.total() - max((count for width, count in widths.items() if width > 0), default=0)


def _records(lines: Iterable[str], separator: str, *, repair: bool = True) -> Iterator[Cells]:
    mark = re.escape(separator)
    value = rf'(?: *+"(?:[^"]++|"")*+" *+| *+(?!")[^{mark}\n]*+)'
    well_formed = re.compile(rf"{value}(?:{mark}{value})*+\s*")
    raw: list[str] = []

    def recorded() -> Iterator[str]:
        size = 0
        for text in lines:
            if (size := len(text) + (size if raw else 0)) > ROW_CHARACTERS:
                raise UnreadableFile(f"{too_long(line).message}, or has a quote that is never closed")
            raw.append(text)
            yield text
        raw.append("")  # part of a record only if the file ends inside its quotes

    line, width = 1, 0
    try:
        for texts in csv.reader(recorded(), delimiter=separator, skipinitialspace=True):
            record, problem = "".join(raw), None
            if any(islice(texts, FILE_COLUMNS, None)):
                raise UnreadableFile(f"line {line} has more than {FILE_COLUMNS:,} columns")
            del texts[FILE_COLUMNS:]  # a spreadsheet may pad each row to its last possible column
            if '"' in record and not well_formed.fullmatch(record):
                if len(raw) > 1:
                    raise csv.Error
                if repair and len(plain := record.split(separator)) == width:  # nothing escaped: `"Big Al" hat`
                    texts = [re.sub(r'^"(.*)"$', r"\1", text.strip()) for text in plain]
                else:
                    problem = 'a quote inside a quoted value must be doubled ("")'
            elif len(texts) < width and not record.endswith("\n") and any(texts):
                problem = "the last row is incomplete, as if the file were cut short"
            width = width if problem else len(texts) or width
            yield Cells(line, [text.strip() for text in texts], problem)
            line += len(raw)
            raw.clear()
    except csv.Error:
        raise UnreadableFile(f"line {line}: a quote opens in this row and is never properly closed") from None
