"""A row's cells by field, and parsers for those with inner structure: HTML, lists and category paths."""

import html
import json
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from ...files import Notation, column_key, is_missing
from ...files.row import DateOrder, DecimalMark
from ...model.product import category_path
from ...text.markup import decoded, visible_text

_TAG = re.compile(r"</[a-z][\w:]*\s*>|<(?:br|hr|p|li|ul|div)\s*/?>|<[a-z]+\s+[\w-]+=|<!--", re.IGNORECASE)
_ENTITY = re.compile(r"&(?:[a-zA-Z][a-zA-Z\d]{1,30}|#\d{1,7}|#[xX][\da-fA-F]{1,6});")
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\ufeff]")
_VALUE_KEYS = ("name", "title", "src", "url", "href", "value", "amount", "feature", "label", "rate", "average", "en")
_URL_KEYS = ("src", "url", "originalSrc", "href", "link")
_SHORTCODE = re.compile(r"\[(/?)([a-z][\w-]{0,60})(\s[^\[\]]*)?/?\]")
# Column names with other uses too, so a value of the wrong type is not an error: `Quantity` may be `500 g`.
AMBIGUOUS_COLUMNS = {"availability", "conversion", "popularity", "quantity", "reviews", "sales", "sold", "status"}
AMBIGUOUS_COLUMNS |= {"menge", "cantidad", "quantite", "quantita", "quantidade", "verfugbarkeit", "disponibilite"}


def plain(text: str) -> str:
    """`<p>Warm &amp; dry</p><p>Wool</p>` is two lines of text. `under <5 kg` is not HTML and stays as it is."""
    if "&lt;/" in text and "<" not in text:  # HTML that was escaped once more on its way into a feed
        text = decoded(text)
    text = visible_text(text) if "<" in text and _TAG.search(text) else unescaped(text)
    text = _CONTROL.sub("", text)
    return "\n".join(tidy for line in text.splitlines() if (tidy := " ".join(line.split())))


def unescaped(text: str) -> str:
    """Decodes whole entities only, so the `&copy` of `?a=1&copy=2` stays."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def without_shortcodes(text: str) -> str:
    """Drops WordPress markup such as `[vc_row]` and `[gallery ids="1"]`, and keeps asides such as `[2 pairs]`."""
    if "[" not in text:
        return text
    closed = {found[2] for found in _SHORTCODE.finditer(text) if found[1]} | {"gallery"}
    return _SHORTCODE.sub(
        lambda found: " " if found[2] in closed or "_" in found[2] or "=" in (found[3] or "") else found[0], text
    )


def as_urls(value: Any) -> list[str]:
    value = unpacked(value)
    if isinstance(value, dict):
        value = next((value[key] for key in _URL_KEYS if key in value), value)
    if isinstance(value, dict) and len(value) == 1:
        return as_urls(next(iter(value.values())))
    if isinstance(value, list):
        return [url for item in value for url in (as_urls(item) if isinstance(item, dict) else as_list([item], ""))]
    # Image CDNs put commas inside URLs (w_300,h_300), so split on a comma only at the start or end of a URL.
    urls = as_list(value, r"[|\n]|[,;]\s+|[,;\s](?=https?://|/)|(?:(?<=\.(?:jpg|png|gif))|(?<=\.(?:jpeg|webp)))[,;]")
    return [url for url in urls if not is_missing(url)]


def scalar(value: Any) -> Any:
    """Unwraps a value from containers such as `{"name": "Acme"}` or a list."""
    while isinstance(value, dict | list):
        if isinstance(value, list):
            value = value[0] if value else None
        elif len(value) == 1:
            value = next(iter(value.values()))
        else:
            value = next((value[key] for key in _VALUE_KEYS if key in value), None)
    return value


def as_text(value: Any) -> str:
    value = scalar(value)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value).strip()


def as_code(value: Any) -> str:
    """Strips the leading apostrophe that marks spreadsheet text, and the `.0` that a data frame adds."""
    code = as_text(value).removeprefix("'")
    return code[:-2] if code.endswith(".0") and code[:-2].isdigit() else code


def unpacked(value: Any) -> Any:
    """A cell that holds a JSON list or object, as that list or object."""
    if isinstance(value, str) and value[:1] + value[-1:] in ("[]", "{}"):
        for written in (value, value.replace("'", '"')):  # the second is how pandas writes a list
            try:
                return json.loads(written)
            except (ValueError, RecursionError):
                continue
    return value


def as_list(value: Any, separators: str) -> list[str]:
    """`separators` is a pattern that splits a text; a real list is not split further."""
    value = unpacked(value)
    if isinstance(value, dict) and len(value) == 1:  # <tags><tag>a</tag><tag>b</tag></tags>
        value = next(iter(value.values()))
    if isinstance(value, str):
        parts = re.split(rf"(?<!\\)(?:{separators})", unescaped(value))  # the `;` of `&amp;` separates nothing
        value = [part.replace("\\,", ",") for part in parts]
    return [text for item in (value if isinstance(value, list) else [value]) if (text := as_text(item))]


def category_paths(value: Any) -> list[str]:
    """A list of plain names is one path, top level first; a list of paths is several."""
    paths = [_path(plain(entry)) for entry in as_list(value, r"\n")]
    if not any(">" in path for path in paths):
        paths = [" > ".join(filter(None, paths))]
    return [path for path in paths if path]


def _path(text: str) -> str:
    if ">" not in text:
        # One bare slash is more often part of a name (Audio/Video) than a level.
        text = re.sub(r"[»›|]|::| / " + ("|/" if text.count("/") > 1 and " / " not in text else ""), ">", text)
    return category_path(re.sub(r"^\d+ *(?:>|- (?=.*>))", "", text))  # Google's taxonomy number is not a level


@dataclass
class Cells:
    """A row's filled cells: for each field, its columns and values, best column first."""

    by_field: dict[str, list[tuple[str, Any]]]
    notation: Notation
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    columns: Collection[str] = ()  # the fields that have a column, filled or not
    partial: bool = False  # the row updates a stored product
    carried: dict[str, Any] = field(default_factory=dict)  # what earlier rows of the file left for later ones
    dropped: list[str] = field(default_factory=list)  # why each optional value that was left out is bad
    row: dict[str, Any] = field(default_factory=dict)  # every column's value, mapped or not

    @contextmanager
    def optional(self) -> Iterator[None]:
        """A bad value read in this block costs that value, and not the row."""
        try:
            yield
        except ValueError as error:
            self.dropped.append(str(error))

    def put(self, field: str, value: Any) -> None:
        """Gives a field a value that the platform's rules imply; None empties it."""
        if value is None:
            self.by_field.pop(field, None)
        else:
            self.by_field[field] = [(self.column(field), value)]

    def column(self, field: str) -> str:
        return self.by_field[field][0][0] if self.by_field.get(field) else field

    def hide_if(self, field: str, *values: str) -> None:
        if self.text(field).lower() in values:
            self.by_field.setdefault("hidden", []).append((self.column(field), self.text(field)))

    def numbered(self, name: str, value: str) -> dict[str, str]:
        """Pairs from columns such as `Option 1 name` and `Option 1 value`, given keys with `{}` for the number."""
        pairs = ((self.text(name.format(number)), self.text(value.format(number))) for number in range(1, 11))
        return {name: value for name, value in pairs if name and value}

    def rewrite(self, field: str, change: Callable[[str], Any]) -> None:
        if field in self.by_field:
            self.by_field[field] = [(column, change(as_text(value))) for column, value in self.by_field[field]]

    def all(self, field: str) -> list[Any]:
        return [value for _, value in self.by_field.get(field, ())]

    def text(self, field: str) -> str:
        return as_text(self.by_field[field][0][1]) if self.by_field.get(field) else ""

    def code(self, field: str) -> str:
        code = as_code(self.text(field))
        if re.fullmatch(r"\d[.,]\d+E\+\d+", code):
            if field == "gtin":
                self.dropped.append(f"{self.column(field)}: a spreadsheet has rounded this code to {code!r}")
                return ""
            raise ValueError(f"{field}: a spreadsheet has rounded this code to {code}; save the column as text")
        return "" if field != "id" and is_missing(code) else code

    def count(self, field: str) -> int | None:
        number = self.number(
            field, usually="point" if "," in self.text(field) else "comma"
        )  # 1,234 and 1.234 are whole
        return None if number is None else round(number)

    def number(self, field: str, usually: DecimalMark | None = None) -> float | None:
        for column, value in self.by_field.get(field, ()):
            try:
                number = self.notation.number(scalar(value), column, usually=self.decimal or usually)
            except ValueError as error:
                if column_key(column) in AMBIGUOUS_COLUMNS:
                    continue
                raise ValueError(f"{column}: {error}") from None
            if number is not None:
                return number / 100 if str(value).endswith("%") else number
        return None

    def moment(self, field: str) -> datetime | None:
        for column, value in self.by_field.get(field, ()):
            try:
                return self.notation.moment(scalar(value), column, usually=self.dates)
            except ValueError as error:
                raise ValueError(f"{column}: {error}") from None
        return None
