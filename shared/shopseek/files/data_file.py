"""Opens a file, detects its format from its content rather than its name, and hands it to the right parser."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import IO

from .delimited import delimited_cells
from .encoding import detect_encoding, undecodable_line
from .json_rows import json_rows
from .notation import Notation
from .row import Checkpoint, Known, ReadOptions, Row, UnreadableFile
from .table import table_rows
from .unpacking import most_bytes, refuse_bomb, unpacked
from .workbook import Workbook
from .xml_rows import xml_rows

_OPENING = re.compile(r"(?:\s+|(?://|```)[^\n]*)*+(<|\{|\[\s*(?:[\[{\]]|$))?")


class DataFile:
    """Rows, streamed afresh each time it is iterated.

    `known` says whether a text is a column name the caller expects, which is how a header is told from a title.
    `records` names what the file lists, in the singular, to find `{"events": [...]}` or `<event>`.
    `progress` is given the number of bytes read since its last call. `checkpoint` can stop the reading by raising.
    """

    def __init__(
        self,
        path: Path,
        *,
        known: Known = lambda name: False,
        records: Collection[str] = (),
        options: ReadOptions | None = None,
        progress: Callable[[int], object] | None = None,
        checkpoint: Checkpoint = lambda: None,
    ) -> None:
        self.path, self._known, self._records, self._progress = path, known, records, progress
        self._options = options or ReadOptions()
        self._checkpoint, self._measured = checkpoint, False
        self._workbook: Workbook | None = None
        self.notation = Notation(self.preview, self._options)
        self.notes: list[str] = []  # guesses and skipped parts, for the person who sent the file

    def __iter__(self) -> Iterator[Row]:
        return self._read(self._progress)

    def preview(self) -> Iterator[Row]:
        """The same rows, not counted as progress."""
        return self._read(None)

    def _read(self, progress: Callable[[int], object] | None) -> Iterator[Row]:
        try:
            with self.path.open("rb") as stored:
                size, reported = stored.seek(0, io.SEEK_END), 0
                stored.seek(0)
                stream = unpacked(stored, self._checkpoint)
                if not self._measured:
                    refuse_bomb(stream, size)
                    self._measured = True
                for count, row in enumerate(self._rows(stream, size), 1):
                    self._checkpoint()
                    yield row
                    if progress and count % 256 == 0 and (at := stored.tell()) > reported:
                        progress(at - reported)
                        reported = at
                if progress:
                    progress(size - reported)
        except UnreadableFile as error:
            raise type(error)(error.message, self.path.name) from error
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise UnreadableFile("the gzip file is damaged or cut short", self.path.name) from error
        except OSError as error:
            raise UnreadableFile(error.strerror or str(error), str(self.path)) from error

    def _rows(self, stream: IO[bytes], size: int) -> Iterator[Row]:
        magic = stream.read(4)
        stream.seek(0)
        if magic in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):  # xlsx, xlsb and ods are zip files; xls is a compound file
            self._workbook = self._workbook or Workbook(stream, self._known, most_bytes(size), self._checkpoint)
            for note in self._workbook.notes:
                self._note(note)
            yield from table_rows(self._workbook, self._known, self._note)
            return
        encoding, guessed = detect_encoding(stream, self._options.encoding)
        if guessed:
            self._note(f"not UTF-8, so read as {encoding}; if letters look wrong, pass --encoding")
        stream.seek(0)
        with io.TextIOWrapper(stream, encoding) as text:
            try:
                yield from self._text_rows(text)
            except UnicodeError:
                stream.seek(0)
                line = undecodable_line(stream, encoding)
                raise UnreadableFile(f"line {line} is not valid {encoding}; save the file again as UTF-8") from None

    def _text_rows(self, text: IO[str]) -> Iterator[Row]:
        opening = found[1] if (found := _OPENING.match(text.read(1 << 16))) else None
        text.seek(0)
        if opening == "<":
            return xml_rows(text, self._records)
        if opening or re.search(r"\.(nd)?jsonl?(\.gz)?$", self.path.name.lower()):
            return json_rows(text, self._records)
        return table_rows(delimited_cells(text, self._known), self._known, self._note)

    def _note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)
