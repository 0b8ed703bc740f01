"""Workbooks: the visible sheet with the best header, each cell as the text a person sees in it.

A few kilobytes can name a cell a billion rows down, or repeat one a billion times. The libraries would allocate all
of it, and calamine aborts its process when it cannot. So `sheets.py` runs them in a child process with capped memory
and time, which can also be killed when a job is cancelled.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO

from .. import limits
from . import sheets
from .notation import StoredNumber
from .row import Checkpoint, Known, UnreadableFile
from .table import HEADER_WITHIN, Cells, find_header

_CHECKPOINT_SECONDS = 0.2


class Workbook:
    """Converts the best sheet once, however often it is read. `most_bytes` bounds what it may unpack to."""

    def __init__(self, stream: IO[bytes], known: Known, most_bytes: int, checkpoint: Checkpoint) -> None:
        self._folder, self._checkpoint = Path(tempfile.mkdtemp(prefix="shopseek-workbook-")), checkpoint
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        with (self._folder / "workbook").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        self._convert(most_bytes, HEADER_WITHIN)
        if not (titles := json.loads((self._folder / "titles").read_text())):
            raise UnreadableFile("the workbook has no visible sheet")
        tops = (list(islice(self._cells(number), HEADER_WITHIN)) for number in range(len(titles)))
        fits = [(find_header(top, known)[1], len(top)) for top in tops]
        self._best = fits.index(max(fits))
        self.notes = [
            f"only the sheet {titles[self._best]!r} was read; save {titles[number]!r} as its own file to read it too"
            for number, (names, _) in enumerate(fits)
            if names > 1 and number != self._best
        ][:20]
        if len(titles) > 1:
            self._convert(most_bytes, HEADER_WITHIN, self._best)

    def __iter__(self) -> Iterator[Cells]:
        return self._cells(self._best)

    def _cells(self, number: int) -> Iterator[Cells]:
        with (self._folder / str(number)).open(encoding="utf-8", newline="\n") as file:
            for line, cells in map(json.loads, file):
                yield Cells(line, [cell if isinstance(cell, str) else StoredNumber(cell[0]) for cell in cells])

    def _convert(self, *arguments: int) -> None:
        command = [sys.executable, "-P", sheets.__file__, str(self._folder), *map(str, arguments)]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        with (
            (self._folder / "errors").open("wb") as errors,
            subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=errors, stderr=errors, env=environment) as child,
        ):
            try:
                while child.returncode is None:
                    self._checkpoint()
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_CHECKPOINT_SECONDS)
            finally:
                child.kill()
        if child.returncode:
            raise UnreadableFile(self._cause(child.returncode))

    def _cause(self, status: int) -> str:
        if status == sheets.REFUSED:
            return (self._folder / "refusal").read_text()
        if -status == getattr(signal, "SIGXCPU", None):
            return f"reading this workbook takes more than {limits.READ_SECONDS} s; save it as CSV"
        errors = (self._folder / "errors").read_text(errors="replace")
        if status == sheets.OUT_OF_MEMORY or any(word in errors for word in ("MemoryError", "memory allocation")):
            return (
                f"reading this workbook takes more than {limits.WORKBOOK_MEMORY_BYTES:,} bytes of memory; "
                "delete any cell far from the table, or save it as CSV"
            )
        if "No space left" in errors:
            return f"the workbook does not fit in {tempfile.gettempdir()}"
        return "this file is damaged, password-protected or not a workbook; unpack it, or save it again as xlsx or CSV"
