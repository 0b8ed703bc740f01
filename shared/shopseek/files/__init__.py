"""Rows from a file as people save it: CSV, TSV, a workbook, JSON, JSON Lines or XML, gzipped or not, in any encoding.

    file = DataFile(path, known=lambda name: column_key(name) in {"query", "grade"})
    for row in file:
        row.line, row.values, row.problem
        file.notation.number(row.values["Grade"], "Grade")

An error in one row is that row's `problem`. One that makes the rest unreliable (a truncated file, an unclosed quote)
raises `UnreadableFile` when reading reaches it, so read to the end before changing anything.
"""

from .data_file import DataFile
from .notation import Notation, flag, is_missing
from .row import Ambiguous, ReadOptions, Row, UnreadableFile, column_key, mapping_of

__all__ = [
    "Ambiguous",
    "DataFile",
    "Notation",
    "ReadOptions",
    "Row",
    "UnreadableFile",
    "column_key",
    "flag",
    "is_missing",
    "mapping_of",
]
