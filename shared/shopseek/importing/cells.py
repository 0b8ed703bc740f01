"""Parses cells with inner structure: HTML, lists and category paths."""

import html
import json
import re
from html.parser import HTMLParser
from typing import Any

from ..model.product import category_path

_BLOCKS = {"blockquote", "br", "dd", "div", "dt", "h1", "h2", "h3", "h4", "h5", "h6", "hr", "li", "ol", "p", "tr", "ul"}
_HIDDEN = {"head", "iframe", "noscript", "script", "style", "svg", "template"}
_TAG = re.compile(r"</[a-z][\w:]*\s*>|<(?:br|hr|p|li|ul|div)\s*/?>|<[a-z]+\s+[\w-]+=|<!--", re.IGNORECASE)
_ENTITY = re.compile(r"&(?:[a-zA-Z][a-zA-Z\d]{1,30}|#\d{1,7}|#[xX][\da-fA-F]{1,6});")
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\ufeff]")
_VALUE_KEYS = ("name", "title", "src", "url", "href", "value", "amount", "feature", "label", "rate", "average", "en")


class _TextExtractor(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._hidden_depth = 0

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden_depth += tag in _HIDDEN
        self.parts.append("\n" if tag in _BLOCKS else " " if tag in ("td", "th") else "")

    def handle_endtag(self, tag: str) -> None:
        self._hidden_depth = max(0, self._hidden_depth - (tag in _HIDDEN))
        self.parts.append("\n" if tag in _BLOCKS else "")

    def handle_data(self, data: str) -> None:
        if not self._hidden_depth:
            self.parts.append(data)

    def parse_marked_section(self, i: int, report: Any = 1) -> int:
        return self.parse_bogus_comment(i)  # before Python 3.13, a stray `<![` is an assertion error


def plain(text: str) -> str:
    """`<p>Warm &amp; dry</p><p>Wool</p>` is two lines of text. `under <5 kg` is not HTML and stays as it is."""
    if "&lt;/" in text and "<" not in text:  # HTML that was escaped once more on its way into a feed
        text = html.unescape(text)
    if "<" in text and _TAG.search(text):
        extractor = _TextExtractor()
        extractor.feed(text)
        extractor.close()
        text = "".join(extractor.parts)
    elif "&" in text:
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    text = _CONTROL.sub("", text)
    return "\n".join(tidy for line in text.splitlines() if (tidy := " ".join(line.split())))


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
        value = [part.replace("\\,", ",") for part in re.split(rf"(?<!\\)(?:{separators})", value)]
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
