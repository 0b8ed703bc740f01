"""The row type, options and errors shared by all file parsers."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from .. import limits
from ..errors import InvalidInput

NAME_CHARACTERS = 500  # a longer text is no column's name, so it is neither cached nor matched against patterns
Checkpoint = Callable[[], object]  # called often during long work, which it stops by raising
Known = Callable[[str], bool]
DecimalMark = Literal["point", "comma"]
DateOrder = Literal["day-first", "month-first"]


class UnreadableFile(InvalidInput):
    code = "unreadable_file"


class Ambiguous(UnreadableFile):
    """A value or encoding is ambiguous, and the file does not settle it. The message names the option to pass."""

    code = "ambiguous_file"


class Row(NamedTuple):
    line: int
    values: dict[str, Any]  # a table gives trimmed text for every column; JSON and XML may nest
    problem: str | None = None  # when set, `values` cannot be trusted
    json: str | None = None  # the record as written, if it was JSON


@dataclass(frozen=True)
class ReadOptions:
    """Explicit choices for what may be ambiguous in a file."""

    encoding: str | None = None
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None


def mapping_of(pairs: Iterable[str]) -> dict[str, str]:
    """Columns to fields, from the `COLUMN=FIELD` values of `--map`."""
    mapping = {}
    for pair in pairs:
        column, equals, field = pair.rpartition("=")
        if not equals:
            raise InvalidInput(f"{pair[:100]!r} is not COLUMN=FIELD", "map")
        mapping[column.strip()] = field.strip()
    return mapping


def too_long(line: int) -> UnreadableFile:
    return UnreadableFile(f"line {line} is longer than {limits.ROW_CHARACTERS:,} characters")


def too_many_values(line: int) -> UnreadableFile:
    return UnreadableFile(f"line {line} has more than {limits.ROW_VALUES:,} values")


def column_key(name: str) -> str:
    """`Product ID`, `product_id` and `productId` are all `productid`. Accents go too."""
    return _key(name[:NAME_CHARACTERS])


@lru_cache(maxsize=4096)
def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())
