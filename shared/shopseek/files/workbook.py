"""xlsx workbooks: the visible sheet with the best header, each cell as the text a person sees in it."""

import re
import warnings
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from itertools import islice
from typing import IO, Any

from .notation import StoredNumber
from .row import Known, UnreadableFile
from .table import HEADER_WITHIN, Cells, find_header


def workbook_cells(stream: IO[bytes], known: Known, note: Callable[[str], None]) -> Iterator[Cells]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        fits = [_fit(sheet, known) for sheet in sheets]
        best = sheets[fits.index(max(fits))]
        for sheet, (names, _) in zip(sheets, fits, strict=True):
            if names > 1 and sheet is not best:
                note(f"only the sheet {best.title!r} was read; save {sheet.title!r} as its own file to read it too")
        yield from _cells(best)
    except Exception as error:  # a damaged workbook surfaces as almost any exception of zipfile, XML or openpyxl
        raise UnreadableFile(
            "this zip file is damaged or is not an xlsx workbook; unpack it, or save it again as xlsx or CSV"
        ) from error


def _fit(sheet: Any, known: Known) -> tuple[int, int]:
    top = list(islice((cells for cells in _cells(sheet) if any(cells.texts)), HEADER_WITHIN))
    return find_header(top, known)[1], len(top)


def _cells(sheet: Any) -> Iterator[Cells]:
    sheet.reset_dimensions()  # some writers state a size of one cell
    for line, row in enumerate(sheet.iter_rows(), 1):
        yield Cells(line, [_text(cell) for cell in row])


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        digits = str(int(value)) if float(value).is_integer() else f"{value:.15g}"
        padded = re.fullmatch("0+", cell.number_format or "")  # 00123 is stored as 123 with the format 00000
        return StoredNumber(digits.zfill(len(padded[0])) if padded else digits)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return str(value).replace("_x000D_", "").strip()
