"""Numbers and units, however they are written: `1-1/2"`, `1 1/2 in.` and `1.5 inches` are all `1.5inch`."""

import re
from functools import cache

from .language import Language, longest_first

_FACTORS = [
    ("foot", 12, "inch"),
    ("cm", 10, "mm"),
    ("meter", 100, "cm"),
    ("liter", 1000, "ml"),
    ("kg", 1000, "gram"),
    ("pound", 16, "oz"),
    ("tb", 1000, "gb"),
    ("kw", 1000, "watt"),
]
GAP_RATIO = 8  # measures this far apart are of different things: 4 GB and 500 GB are not both a laptop's memory
ROMAN_NUMERALS = {
    numeral: str(number)
    for number, numeral in enumerate("ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi".split(), 2)
}
LENGTHS = frozenset({"inch", "foot", "mm", "cm"})

_QUANTITY = re.compile(r"(\d+(?:\.\d+)?)([a-z]+)")
_FRACTION = r"\d{1,2}/(?:16|32|64|[2348])(?!\d)"
NUMBER = rf"\d{{1,2}}[- ]+{_FRACTION}|{_FRACTION}|\d{{1,3}}(?:,\d{{3}})+(?:\.\d+)?(?!\d)|\d+[.,]\d+|(?<![\w.])\.\d+|\d+"


class Units:
    """The units as one language spells them."""

    def __init__(self, language: Language) -> None:
        spellings = {spelling: unit for unit, known in language.units.items() for spelling in known}
        self.pattern = "|".join(re.escape(spelling).replace(r"\ ", r"\.? ?") for spelling in longest_first(spellings))
        self._units = {spelling.replace(" ", ""): unit for spelling, unit in spellings.items()}

    def named(self, spelling: str) -> str:
        return self._units[spelling.replace(".", "").replace(" ", "")]


units_of = cache(Units)


def plain_number(written: str) -> str:
    """For anything that `NUMBER` matches. Whole numbers keep their leading zeros, because they may be codes."""
    if written.isdigit():
        return written
    if "/" in written:
        *whole, numerator, denominator = map(int, re.findall(r"\d+", written))
        return (
            _shortest(sum(whole) + numerator / denominator)
            if numerator < denominator
            else re.sub("[- ]+", "-", written)
        )
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", written) or written.count(",") + written.count(".") > 1
    return _shortest(float(written.replace(",", "" if grouped else ".")))


def equivalents(number: str, unit: str) -> list[str]:
    """The same quantity in neighbouring units: 3 meter is also `300cm`."""
    if "/" in number:
        return []
    smaller = [_shortest(float(number) * factor) + small for large, factor, small in _FACTORS if unit == large]
    return smaller + [_shortest(float(number) / factor) + large for large, factor, small in _FACTORS if unit == small]


def in_smallest_unit(number: float, unit: str) -> tuple[float, str]:
    """So that measures can be compared: 1 tb is 1,000 gb."""
    for large, factor, small in _FACTORS:
        if unit == large:
            return in_smallest_unit(number * factor, small)
    return number, unit


def quantity_of(token: str) -> tuple[float, str] | None:
    """Of a measure's token, such as `1.5tb`, in the smallest unit."""
    match = _QUANTITY.fullmatch(token)
    return in_smallest_unit(float(match[1]), match[2]) if match else None


def _shortest(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")
