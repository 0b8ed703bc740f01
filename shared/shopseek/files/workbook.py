"""Workbooks: the visible sheet with the best header, each cell as the text a person sees in it.

calamine reads xls, xlsb and ods. openpyxl reads xlsx, because it streams and gives number formats, without which a
code stored as 123 and shown as 00123 would lose its zeros.
"""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from functools import partial
from itertools import islice
from typing import IO, Any

from .notation import StoredNumber
from .row import Known, UnreadableFile
from .table import HEADER_WITHIN, Cells, find_header

_Sheet = Callable[[], Iterator[Cells]]


def workbook_cells(stream: IO[bytes], known: Known, note: Callable[[str], None]) -> Iterator[Cells]:
    try:
        sheets = _xlsx_sheets(stream) if _is_xlsx(stream) else _other_sheets(stream)
        fits = {title: _fit(sheet, known) for title, sheet in sheets.items()}
        best = max(fits, key=fits.__getitem__)
        for title, (names, _) in fits.items():
            if names > 1 and title != best:
                note(f"only the sheet {best!r} was read; save {title!r} as its own file to read it too")
        yield from sheets[best]()
    except BaseException as error:
        # A damaged workbook surfaces as almost any exception, or as a Rust panic, which is not an `Exception`.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise UnreadableFile(
            "this file is damaged, password-protected or not a workbook; unpack it, or save it again as xlsx or CSV"
        ) from error


def _is_xlsx(stream: IO[bytes]) -> bool:
    is_zip = stream.read(2) == b"PK"
    is_xlsx = is_zip and {"content.xml", "xl/workbook.bin"}.isdisjoint(zipfile.ZipFile(stream).namelist())
    stream.seek(0)
    return is_xlsx


def _xlsx_sheets(stream: IO[bytes]) -> dict[str, _Sheet]:
    import openpyxl

    def cells(sheet: Any) -> Iterator[Cells]:
        sheet.reset_dimensions()  # some writers state a size of one cell
        for line, row in enumerate(sheet.iter_rows(), 1):
            yield Cells(line, [_text(cell.value, cell.number_format or "") for cell in row])

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    return {sheet.title: partial(cells, sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}


def _other_sheets(stream: IO[bytes]) -> dict[str, _Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def cells(title: str) -> Iterator[Cells]:
        for line, row in enumerate(book.get_sheet_by_name(title).to_python(skip_empty_area=False), 1):
            yield Cells(line, [_text(value) for value in row])

    book = CalamineWorkbook.from_filelike(stream)
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    return {
        sheet.name: partial(cells, sheet.name) for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown
    }


def _fit(sheet: _Sheet, known: Known) -> tuple[int, int]:
    top = list(islice((cells for cells in sheet() if any(cells.texts)), HEADER_WITHIN))
    return find_header(top, known)[1], len(top)


def _text(value: Any, number_format: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        digits = str(int(value)) if float(value).is_integer() else f"{value:.15g}"
        padded = re.fullmatch("0+", number_format)  # 00123 is stored as 123 with the format 00000
        return StoredNumber(digits.zfill(len(padded[0])) if padded else digits)
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return str(value).replace("_x000D_", "").strip()
