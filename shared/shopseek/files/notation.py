"""Numbers, dates and booleans as people write them.

Most values are unambiguous: `1.234,50`, `25/12/2024`. The first ambiguous one (`1.234`, `01/02/2024`) triggers one scan
of the file, and follows the unambiguous values of its column or, failing that, of all columns. If there are none or
they disagree, `Ambiguous` names the option to pass. An invalid value raises `ValueError`.
"""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from .row import Ambiguous, DateOrder, DecimalMark, ReadOptions, Row, column_key

_MISSING = {"", "-", "--", "—", "n/a", "#n/a", "na", "nan", "null", "none", "\\n"}
_YES = {"1", "true", "t", "yes", "y", "x", "on", "ja", "oui", "si", "sim", "wahr", "vrai", "vero", "verdadero", "waar"}
_YES |= {"verdadeiro", "да", "истина", "tak", "ano"}
_NO = {"0", "false", "f", "no", "n", "off", "nein", "non", "nao", "falsch", "faux", "falso", "onwaar", "nee"}
_NO |= {"нет", "ложь", "nie", "ne"}
_SIGN = r"(?:[A-Za-z]{0,3}[$¢£¥₠-₿฿]|[A-Z]{3}|(?i:usd|eur|gbp|euros?|kr|zł|kč|lei|ft|fr|rs|rp|руб|р|грн)\.?|[R円元원])"
_UNIT = r"(?:%|(?i:pcs|pieces|units?|items?|reviews?|stars?|each)\.?)"
_NUMBER = re.compile(rf"([-+]?)\s*({_SIGN})?\s*(-?)([.,]?\d[\d.,' ]*?)(?:[.,]-+)?\s*({_SIGN}|{_UNIT})?(-?)")
_PLAIN = re.compile(r"-?\d+(?:\.\d{1,2}|(?:\.\d+)?[eE][-+]?\d+)?")
_AMBIGUOUS_NUMBER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SPELLINGS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{2,3})*[,' ]\d{3})(?:\.\d*)?"),
    "comma": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d*)?"),
}
_SHORT_DATE = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(?:\d{4}|\d\d)\b")
_ZONES = {"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "CET": 1, "CEST": 2}


class StoredNumber(str):
    """The text of a workbook's numeric cell, whose point is a decimal point whatever the author's locale."""


def is_missing(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in _MISSING
    return value is None or (isinstance(value, float) and math.isnan(value))


def flag(value: Any) -> bool | None:
    """True or false for the usual ways to say so; None for anything else."""
    word = column_key(re.sub(r"(?<=\d)(\.0+)?([eE]\+?0+)?$", "", str(value)))
    return True if word in _YES else False if word in _NO else None


class Notation:
    """How one file writes its numbers and dates."""

    def __init__(self, rows: Callable[[], Iterable[Row]], options: ReadOptions) -> None:
        self._rows, self._options = rows, options

    def number(self, value: Any, column: str, *, usually: DecimalMark | None = None) -> float | None:
        """Ignores currency signs and `%`. `usually` is the format's default, the last resort."""
        if is_missing(value):
            return None
        if type(value) in (int, float, StoredNumber) or (isinstance(value, str) and _PLAIN.fullmatch(value)):
            if not math.isfinite(number := float(str(value))):
                raise ValueError(f"{_shown(value)} is not a finite number")
            return number
        negative, digits, marks = _split_number(str(value))
        if not marks:
            raise ValueError(f"{_shown(value)} is not a number")
        mark: str | None = marks[0]
        if _AMBIGUOUS_NUMBER.fullmatch(digits):
            if "," in digits and re.match(r"[$£¥]", str(value)):
                usually = "point"
            mark = self._options.decimal or self._convention(column, {"point", "comma"}) or usually
        if not mark:
            raise Ambiguous(f"{_shown(value)} in {column!r} reads two ways; pass --decimal point or --decimal comma")
        number = float(re.sub(r"[^\d.]", "", digits if mark == "point" else digits.replace(".", "").replace(",", ".")))
        return self.number(-number if negative else number, column)

    def moment(self, value: Any, column: str, *, usually: DateOrder | None = None) -> datetime | None:
        """Parses dates, Unix time and spreadsheet serial days. A time with no zone is taken as UTC."""
        text = unicodedata.normalize("NFKC", str(value).strip()[:200]).strip()
        if is_missing(value) or text.startswith("0000-00-00") or text == "0":
            return None
        order: str | None = None
        if short := _SHORT_DATE.match(text):
            order = _date_order(text) or self._options.dates or self._convention(column, {"day-first", "month-first"})
            if short[2] == "." or re.search(r"(?i)\d ?[ap]m\b", text):
                usually = "day-first" if short[2] == "." else "month-first"
            if not (order := order or usually) and int(short[1]) != int(short[3]):
                raise Ambiguous(
                    f"{_shown(value)} in {column!r} reads two ways; pass --dates day-first or --dates month-first"
                )
        try:
            moment = _parse_datetime(text, day_first=order == "day-first")
            return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
        except (ValueError, ArithmeticError, OSError):
            raise ValueError(f"{_shown(value)} is not a date") from None

    def _convention(self, column: str, choices: set[str]) -> str | None:
        seen = self._survey.get(column, set()) & choices or self._survey.get(None, set()) & choices
        return seen.pop() if len(seen) == 1 else None

    @cached_property
    def _survey(self) -> dict[str | None, set[str]]:
        """The conventions that each column shows, and under None those of all."""
        conventions: defaultdict[str | None, set[str]] = defaultdict(set)

        def look(column: str, value: Any) -> None:
            if isinstance(value, dict | list):
                for name, inner in value.items() if isinstance(value, dict) else ((column, item) for item in value):
                    look(name, inner)
            elif type(value) is str and len(value) < 40 and not value.isalnum():
                if order := _date_order(value):
                    conventions[column].add(order)
                elif len(marks := _split_number(value)[2]) == 1:
                    conventions[column].add(marks[0])

        for row in self._rows():
            if not row.problem:
                look("", row.values)
        return {**conventions, None: set().union(*conventions.values())}


def _shown(value: Any) -> str:
    return repr(str(value)[:40])


def _split_number(text: str) -> tuple[bool, str, list[DecimalMark]]:
    """Whether it is negative, its digits, and the decimal marks under which they make sense."""
    text = unicodedata.normalize("NFKC", text.strip()[:200]).strip().replace("−", "-").replace("’", "'")
    bracketed = text.startswith("(") and text.endswith(")")
    if len(text) > 60 or not (found := _NUMBER.fullmatch(text[1:-1] if bracketed else text)):
        return False, "", []
    negative = bracketed or "-" in (found[1], found[3], found[6])
    return negative, found[4], [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(found[4])]


def _date_order(text: str) -> DateOrder | None:
    if not (found := _SHORT_DATE.match(text)):
        return None
    return "day-first" if int(found[1]) > 12 else "month-first" if int(found[3]) > 12 else None


def _parse_datetime(text: str, *, day_first: bool) -> datetime:
    if re.fullmatch(r"\d{4}", text):
        return datetime(int(text), 1, 1)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return datetime(1899, 12, 30) + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if re.fullmatch(r"\d{9,13}(\.\d+)?", text):
        return datetime.fromtimestamp(float(text) / (1000 if float(text) >= 1e11 else 1), UTC)
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        from dateutil import parser

    # dateutil fills what is missing from a default, so two defaults expose text such as "Monday" that is no date.
    zones = {name: hours * 3600 for name, hours in _ZONES.items()}
    text = re.sub("[年月]", "-", text[:80]).replace("日", " ")
    one, other = (parser.parse(text, dayfirst=day_first, tzinfos=zones, default=datetime(y, 1, 1)) for y in (4, 8))
    if one != other:
        raise ValueError(text)
    moment: datetime = one
    return moment
