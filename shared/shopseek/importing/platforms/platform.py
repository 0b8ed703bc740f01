"""What sets one platform's export apart from a plain table."""

import re
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

from ...files.row import NAME_CHARACTERS, DateOrder, DecimalMark, column_key
from ..records.cells import Cells, plain
from ..records.columns import ATTRIBUTE, IGNORE, Meaning, attribute_name, meaning
from ..records.record import Record
from ..records.variants import Fold

OPTIONS = "option values"  # the key of a variant's `Options` in a reshaped row


class Options(dict[str, Any]):
    """What a shopper chooses between. These are public whatever their names, unlike a column called `Quantity`."""


def options_of(named: Mapping[str, str]) -> Options:
    pairs = ((attribute_name(plain(name)), plain(value)) for name, value in named.items())
    return Options({name: value for name, value in pairs if name and value and value != "Default Title"})


@dataclass(frozen=True)
class Platform:
    name: str
    recognises: Callable[[Set[str]], bool]  # given a file's column keys
    record: Callable[[int, Cells], Record | None]  # None skips the row
    fold: Fold
    names: Mapping[str, str] = field(default_factory=dict)  # column keys to fields, some of them the platform's own
    own: str = "(?!)"  # regex of the column keys that `record` reads directly, unmapped
    bookkeeping: str = "(?!)"  # regex of the column keys to ignore
    attributes: str = ""  # regex of the other column keys that become attributes; by default, all
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    recognises_row: Callable[[Mapping[str, Any]], bool] = lambda values: False  # where names alone do not tell
    header: Callable[[Mapping[str, Any]], Mapping[str, str]] = lambda values: {}  # columns to fields, by the first row
    reshape: Callable[[dict[str, Any]], dict[str, Any]] = lambda values: values  # a nested row into common columns
    rows_have_ids: bool = True  # False where a bad row's product cannot be told from its cells

    def meaning(self, column: str) -> Meaning:
        if len(column) > NAME_CHARACTERS:
            return Meaning(IGNORE)
        key = column_key(column)
        if key in self.names:
            return Meaning(self.names[key])
        if re.fullmatch(self.own, key):
            return Meaning(key)
        if custom := re.fullmatch(r"(?i)(.+?) \(\w+\.metafields\.(?!mm-google|shopify--).*\)|meta: ([^_].*)", column):
            found = meaning(custom[1] or custom[2])
            return Meaning(found.field, found.rank + 200)
        found = meaning(column)
        unwanted = found.field.startswith(ATTRIBUTE) and not re.match(self.attributes, key)
        return Meaning(IGNORE) if unwanted or re.search(self.bookkeeping, key) else found
