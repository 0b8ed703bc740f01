"""The row type, options and errors shared by all file parsers."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from ..errors import InvalidInput

ROW_CHARACTERS = 10_000_000  # bounds the memory that one runaway row can take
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


@lru_cache(maxsize=4096)
def column_key(name: str) -> str:
    """`Product ID`, `product_id` and `productId` are all `productid`. Accents go too."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())
