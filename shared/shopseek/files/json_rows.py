"""JSON Lines, a JSON array, or an array wrapped as `{"data": {"items": [...]}}`, one record at a time.

In JSON Lines a broken line is one bad row, unless it is an unfinished last line, which means the file was cut short.
In a single JSON document, nothing after a syntax error can be trusted.
"""

import json
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import IO, Any

from .. import limits
from ..limits import ROW_CHARACTERS
from .row import Row, UnreadableFile, column_key, too_long, too_many_values

_WRAPPERS = {"data", "docs", "entries", "hits", "items", "records", "response", "result", "results", "rows", "value"}
_WRAPPERS |= {"edges", "nodes"}  # a GraphQL connection
_FILLER = re.compile(r"(?:[\s,]+|(?://|```)[^\n]*)*+")  # commas, so a trailing one is forgiven; comments; code fences
_DECODER = json.JSONDecoder(strict=False)


def json_rows(text: IO[str], records: Collection[str]) -> Iterator[Row]:
    wrappers = _WRAPPERS | {name + ending for name in records for ending in ("", "s")}
    first = [line.strip() for _, line in islice(_lines(text), 3)]
    objects = [_row(0, line).values for line in first if line.startswith("{") and not _too_many_values(line)]
    whole = [values for values in objects if values]
    wrapped = all(wrappers.intersection(map(column_key, values)) and len(values) < 2 for values in whole)
    opens = bool(first) and (first[0].startswith("[") or (first[0].endswith(("[", "{", ",")) and first[0][-2:] != "},"))
    by_line = len(first) > 1 and not opens and not wrapped
    text.seek(0)
    return _line_rows(text) if by_line else _Document(text, wrappers).rows()


def _lines(text: IO[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(iter(lambda: text.readline(ROW_CHARACTERS), ""), 1):
        if len(line) == ROW_CHARACTERS and number > 1:
            raise too_long(number)
        if line.strip() and not line.lstrip().startswith(("//", "```")):
            yield number, line
        if len(line) == ROW_CHARACTERS:
            return  # a minified document


def _line_rows(text: IO[str]) -> Iterator[Row]:
    for number, line in _lines(text):
        row = _row(number, line.strip().removesuffix(","))
        if row.problem and not line.endswith("\n") and line.count("{") > line.count("}"):
            raise UnreadableFile(f"line {number}: the file ends in the middle of a record; it was cut short")
        yield row


def _too_many_values(written: str) -> bool:
    """An upper bound that needs no parsing: a value follows a comma, or is the first in its list or object."""
    return len(written) > limits.ROW_VALUES and sum(map(written.count, ",[{")) > limits.ROW_VALUES


def _row(line: int, written: str) -> Row:
    if _too_many_values(written):
        raise too_many_values(line)
    try:
        return _checked(line, _DECODER.decode(written), written)
    except json.JSONDecodeError as error:
        return Row(line, {}, f"not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}", written)
    except (RecursionError, ValueError):
        return Row(line, {}, "the JSON is nested too deeply or holds an enormous number")


def _checked(line: int, value: Any, written: str) -> Row:
    if not isinstance(value, dict):
        return Row(line, {}, "expected a JSON object")
    if _too_many_values(written):
        raise too_many_values(line)
    if len(value) > limits.FILE_COLUMNS:
        return Row(line, {}, f"the record has more than {limits.FILE_COLUMNS:,} columns")
    if written.count("{") + written.count("[") > limits.JSON_DEPTH and _too_deep(value):
        return Row(line, {}, f"the JSON is nested more than {limits.JSON_DEPTH} deep")
    if "\\ud" in written.lower() and re.search("[\ud800-\udfff]", json.dumps(value, ensure_ascii=False)):
        return Row(line, {}, "a \\u escape is half of a character")
    if isinstance(value.get("node"), dict) and value.keys() <= {"node", "cursor"}:  # a GraphQL edge
        return Row(line, value["node"])
    return Row(line, value, None, written)


def _too_deep(value: Any) -> bool:
    level = [value]
    for _ in range(limits.JSON_DEPTH):
        inside = (item for outer in level for item in (outer.values() if isinstance(outer, dict) else outer))
        level = [item for item in inside if isinstance(item, dict | list)]
    return bool(level)


class _Document:
    """A streaming parser: values are decoded whole from a sliding buffer, and only the wrappers are parsed by hand."""

    def __init__(self, text: IO[str], wrappers: Collection[str]) -> None:
        self._text, self._wrappers = text, wrappers
        self._window, self._at, self._line = "", 0, 1
        self._has_events = False  # in the window

    def rows(self) -> Iterator[Row]:
        while opening := self._peek():
            if opening == "{" and self._is_event():
                yield _checked(self._line, *self._value())
            else:
                yield from self._array() if opening == "[" else self._object() if opening == "{" else self._stray()

    def _is_event(self) -> bool:
        """A Google Analytics event has `items` of its own, and wraps no records."""
        try:
            return self._has_events and "event_name" in _DECODER.raw_decode(self._window, self._at)[0]
        except (RecursionError, ValueError):
            return False

    def _array(self) -> Iterator[Row]:
        self._advance(self._at + 1)
        while self._peek() != "]":
            yield _checked(self._line, *self._value())
        self._advance(self._at + 1)

    def _object(self, depth: int = 0) -> Iterator[Row]:
        """The records it wraps or, if it wraps none, the object itself."""
        line, wraps, members, size = self._line, False, {}, 0
        self._advance(self._at + 1)
        while self._peek() != "}":
            name, _ = self._value()
            if not isinstance(name, str) or self._peek() != ":":
                raise self._fault("expected a name and a colon")
            self._advance(self._at + 1)
            opening = self._peek()
            if column_key(name) in self._wrappers and opening in ("[", "{") and depth < 4:
                wraps = True
                yield from self._array() if opening == "[" else self._object(depth + 1)
            else:
                members[name] = self._value()[1]
                if (size := size + len(name) + len(members[name]) + 4) > ROW_CHARACTERS:
                    raise too_long(line)
        self._advance(self._at + 1)
        if not wraps:
            yield _row(line, "{" + ",".join(f"{json.dumps(name)}:{value}" for name, value in members.items()) + "}")

    def _stray(self) -> Iterator[Row]:
        raise self._fault("expected an object or an array")

    def _value(self) -> tuple[Any, str]:
        while True:
            try:
                value, end = _DECODER.raw_decode(self._window, self._at)
            except json.JSONDecodeError as error:
                if len(self._window) - self._at < ROW_CHARACTERS and self._read():
                    continue
                if len(self._window) - self._at >= ROW_CHARACTERS:
                    raise UnreadableFile(f"{too_long(self._line).message}, or the JSON is broken") from None
                self._advance(error.pos)
                raise self._fault(error.msg.removesuffix(" at")) from None
            except (RecursionError, ValueError):
                raise self._fault("it is nested too deeply or holds an enormous number") from None
            if len(self._window) - end < 32 and self._read():  # a number may go on past the window
                continue
            written = self._window[self._at : end]
            self._advance(end)
            return value, written

    def _peek(self) -> str:
        while True:
            end = found.end() if (found := _FILLER.match(self._window, self._at)) else self._at
            if end - self._at > ROW_CHARACTERS:
                raise too_long(self._line)
            if end < len(self._window) - 2 or not self._read():
                self._advance(end)
                return self._window[end : end + 1]

    def _read(self) -> bool:
        if more := self._text.read(1 << 20):
            self._window, self._at = self._window[self._at :] + more, 0
            self._has_events = '"event_name"' in self._window
        return bool(more)

    def _advance(self, to: int) -> None:
        self._line += self._window.count("\n", self._at, to)
        self._at = to

    def _fault(self, cause: str) -> UnreadableFile:
        return UnreadableFile(f"line {self._line}: the JSON is broken or cut short ({cause})")
