"""A program that writes a workbook's visible sheets as JSON Lines. `workbook.py` runs it in a process of its own.

    python sheets.py FOLDER BYTES TOP [NUMBER]

It reads `FOLDER/workbook`, and writes the titles to `titles` and each sheet to a file named by its number: the first
TOP filled rows of every sheet, or all the rows of sheet NUMBER or of a lone sheet. A row is `[line, cells]`, where a
number is `["12.5"]`. It writes at most BYTES, and exits with `REFUSED` once it has put the reason in `refusal`.

calamine reads xls, xlsb and ods. openpyxl reads xlsx, because it streams and gives number formats, without which a
code stored as 123 and shown as 00123 would lose its zeros.
"""

import json
import re
import sys
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, datetime, time
from functools import partial
from itertools import islice
from operator import is_not
from pathlib import Path
from typing import IO, Any

from shopseek import limits

REFUSED, OUT_OF_MEMORY = 3, 4
_EMPTY_ROW_CELLS = 20  # what a short row counts as, since it costs about as much to read

_Cell = str | list[str]
_Sheet = Callable[[], Iterable[tuple[int, list[_Cell]]]]  # each row's width as stored, and its cells


class _PastLimit(Exception):
    pass


class _Writer:
    def __init__(self, most_bytes: int) -> None:
        self._bytes_left, self._cells_left = most_bytes, limits.WORKBOOK_CELLS

    def write(self, sheet: _Sheet, path: Path, rows: int | None) -> None:
        with path.open("w", encoding="utf-8", errors="replace") as file:
            for line, cells in islice(self._filled(sheet), rows):
                if len(cells) > limits.FILE_COLUMNS:
                    raise _PastLimit(f"line {line} has more than {limits.FILE_COLUMNS:,} columns")
                if sum(map(len, cells)) > limits.ROW_CHARACTERS:
                    raise _PastLimit(f"line {line} is longer than {limits.ROW_CHARACTERS:,} characters")
                self._bytes_left -= file.write(json.dumps([line, cells], ensure_ascii=False) + "\n")
                if self._bytes_left < 0:  # one shared string or repeated cell can fill any number of rows
                    raise _PastLimit(f"its cells hold more than {limits.UNPACKED_RATIO} times its size; save it as CSV")

    def _filled(self, sheet: _Sheet) -> Iterator[tuple[int, list[_Cell]]]:
        for line, (width, cells) in enumerate(sheet(), 1):
            if line > limits.SHEET_ROWS:
                raise _PastLimit(f"a sheet has a row past number {limits.SHEET_ROWS:,}")
            self._cells_left -= max(width, _EMPTY_ROW_CELLS)
            if self._cells_left < 0:
                raise _PastLimit(f"it has more than {limits.WORKBOOK_CELLS:,} cells, counting empty ones")
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield line, cells


def _convert(folder: Path, most_bytes: int, top: int, wanted: int | None = None) -> None:
    with (folder / "workbook").open("rb") as stream:
        sheets = _xlsx_sheets(stream) if _is_xlsx(stream, most_bytes) else _other_sheets(stream)
        writer = _Writer(most_bytes)
        for number, sheet in enumerate(sheets.values()):
            if wanted in (None, number):
                writer.write(sheet, folder / str(number), top if wanted is None and len(sheets) > 1 else None)
    (folder / "titles").write_text(json.dumps(list(sheets)))


def _is_xlsx(stream: IO[bytes], most_bytes: int) -> bool:
    parts = zipfile.ZipFile(stream).infolist() if stream.read(2) == b"PK" else []
    stream.seek(0)
    if sum(part.file_size for part in parts) > most_bytes:
        raise _PastLimit(f"it unpacks to more than {limits.UNPACKED_RATIO} times its size; save it as CSV")
    return bool(parts) and {"content.xml", "xl/workbook.bin"}.isdisjoint(part.filename for part in parts)


def _xlsx_sheets(stream: IO[bytes]) -> dict[str, _Sheet]:
    sys.modules["numpy"] = None  # type: ignore[assignment]  # openpyxl would load it, and it reserves memory by the core
    import openpyxl
    from openpyxl.cell.read_only import EMPTY_CELL

    is_stored = partial(is_not, EMPTY_CELL)

    def rows(sheet: Any) -> Iterator[tuple[int, list[_Cell]]]:
        sheet.reset_dimensions()  # some writers state a size of one cell
        for row in sheet.iter_rows():
            # openpyxl pads a row up to its last cell, which may be empty and thousands of columns away.
            filled = [cell for cell in filter(is_stored, row) if cell.value is not None] if row else row
            end = max(cell.column for cell in filled) if filled else 0
            yield len(row), [_text(cell.value, cell.number_format or "") for cell in row[:end]] if end else []

    book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
    return {sheet.title: partial(rows, sheet) for sheet in book.worksheets if sheet.sheet_state == "visible"}


def _other_sheets(stream: IO[bytes]) -> dict[str, _Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    def rows(title: str) -> Iterator[tuple[int, list[_Cell]]]:
        for row in book.get_sheet_by_name(title).to_python(skip_empty_area=False):
            yield len(row), ["" if value == "" else _text(value) for value in row]

    book = CalamineWorkbook.from_filelike(stream)
    shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    return {
        sheet.name: partial(rows, sheet.name) for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown
    }


def _text(value: Any, number_format: str = "") -> _Cell:
    """What a person sees in the cell."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        digits = str(int(value)) if float(value).is_integer() else f"{value:.15g}"
        padded = re.fullmatch("0{1,255}", number_format)  # 00123 is stored as 123 with the format 00000
        return [digits.zfill(len(padded[0])) if padded else digits]
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    if isinstance(value, date):
        return value.isoformat()
    return str(value).replace("_x000D_", "").strip()


def _cap_resources() -> None:
    """Windows has no such caps, and macOS may refuse the one on memory."""
    with suppress(ImportError):
        import resource

        caps = {resource.RLIMIT_AS: limits.WORKBOOK_MEMORY_BYTES, resource.RLIMIT_CPU: limits.READ_SECONDS}
        for kind, cap in (caps | {resource.RLIMIT_CORE: 0}).items():
            with suppress(ValueError, OSError):  # a lower cap is already in force
                resource.setrlimit(kind, (cap, resource.getrlimit(kind)[1]))


if __name__ == "__main__":
    _cap_resources()
    try:
        _convert(Path(sys.argv[1]), *map(int, sys.argv[2:]))
    except _PastLimit as refusal:
        Path(sys.argv[1], "refusal").write_text(str(refusal))
        sys.exit(REFUSED)
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
