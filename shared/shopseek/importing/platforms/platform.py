"""What sets one platform's export apart from a plain table."""

import re
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field

from ...files.row import DateOrder, DecimalMark, column_key
from ..columns import IGNORE, Meaning, meaning
from ..fields import Cells
from ..record import Record
from ..variants import Fold


@dataclass(frozen=True)
class Platform:
    name: str
    recognises: Callable[[Set[str]], bool]  # given a file's column keys
    record: Callable[[int, Cells], Record]
    fold: Fold
    names: Mapping[str, str] = field(default_factory=dict)  # column keys to fields, some of them the platform's own
    own: str = "(?!)"  # regex of the column keys that `record` reads directly, unmapped
    bookkeeping: str = "(?!)"  # regex of the column keys to ignore
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None

    def meaning(self, column: str) -> Meaning:
        key = column_key(column)
        if key in self.names:
            return Meaning(self.names[key])
        if re.fullmatch(self.own, key):
            return Meaning(key)
        if custom := re.fullmatch(r"(?i)(.+?) \(\w+\.metafields\.(?!mm-google|shopify--).*\)|meta: ([^_].*)", column):
            found = meaning(custom[1] or custom[2])
            return Meaning(found.field, found.rank + 200)
        return Meaning(IGNORE) if re.search(self.bookkeeping, key) else meaning(column)
