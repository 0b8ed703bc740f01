"""Ranges of a measure: "50 inch or bigger", "at least 8gb", "40-46 inch". Only in units that the catalog has."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ...model.retrieval import AnyOf
from ...model.traits import GAP, MEASURE
from ...text import units
from ...text.language import Language, alternation
from ..lexicon import Lexicon
from ..query import Chip
from .denials import denial_start, opposite

_LITERAL_SHARE = 0.2  # "18-55mm" is a lens, and no range, when this many of the products in that range are named so


class Range(NamedTuple):
    low: float | None
    high: float | None
    unit: str  # the smallest of its family
    label: str
    span: tuple[int, int] = (0, 0)  # in the query's text

    @property
    def chip(self) -> Chip:
        return Chip(f"measure:{self.unit}", "measure", self.label, required=True)

    def includes(self, size: float) -> bool:
        return (self.low is None or size >= self.low - 1e-9) and (self.high is None or size <= self.high + 1e-9)

    def tokens(self, lexicon: Lexicon) -> list[str]:
        """The catalog's measures within it, the nearest to its ends first."""
        within = [(size, token) for size, token in lexicon.sizes.get(self.unit, ()) if self.includes(size)]
        return [token for _, token in sorted(within, key=lambda measure: self._distance(measure[0]))]

    def conditions(self, lexicon: Lexicon) -> list[AnyOf]:
        """Of a product's measures in one unit, the nearest is the one meant: "at least 8gb" is not about its 500 GB."""
        misleading = []
        for gap in lexicon.traits.get(GAP, ()):
            small, large, unit = gap.split(":")
            sizes = sorted((float(small), float(large)), key=self._distance)
            if unit == self.unit and self.includes(sizes[1]) and not self.includes(sizes[0]):
                misleading.append(gap)
        within = AnyOf.of(MEASURE, self.tokens(lexicon))
        return [within, AnyOf.of(GAP, misleading, negated=True)] if misleading else [within]

    def _distance(self, size: float) -> float:
        return min(abs(math.log(max(size, 1e-9) / max(end, 1e-9))) for end in (self.low, self.high) if end is not None)


def take_ranges(folded: str, lexicon: Lexicon, language: Language) -> tuple[list[Range], str]:
    """The ranges, and the text with their words blanked."""
    ranges: list[Range] = []
    for pattern in _patterns(language) if any(map(str.isdigit, folded)) else ():
        for match in pattern.finditer(folded):
            start, end = denial_start(folded, match.start(), language), match.end()
            if found := _range_of(match, lexicon, units.units_of(language), denied=start < match.start()):
                ranges = _adding(found._replace(span=(start, end)), ranges)
                folded = folded[:start] + " " * (end - start) + folded[end:]
    return ranges, folded


def _adding(new: Range, ranges: Sequence[Range]) -> list[Range]:
    """The two ends of "over 40 inch under 50 inch" are one range."""
    for old in (old for old in ranges if old.unit == new.unit):
        lower, upper = (old, new) if old.high is None else (new, old)
        if lower.high is None and upper.low is None and (lower.low or 0) <= (upper.high or 0):
            span = min(*old.span, *new.span), max(*old.span, *new.span)
            both = Range(lower.low, upper.high, new.unit, f"{lower.label}, {upper.label.lower()}", span)
            return [both if other is old else other for other in ranges]
    return [*ranges, new]


def _range_of(match: re.Match[str], lexicon: Lexicon, known: units.Units, *, denied: bool) -> Range | None:
    parts, unit = match.groupdict(), known.named(match["unit"])
    first_unit = known.named(parts["first_unit"]) if parts.get("first_unit") else unit
    numbers = {end: units.plain_number(parts[end]) for end in ("low", "high") if parts.get(end)}
    if denied and not (numbers := opposite(numbers)):
        return None
    sizes = {end: units.in_smallest_unit(float(n), first_unit if end == "low" else unit) for end, n in numbers.items()}
    if len(families := {family for _, family in sizes.values()}) > 1 or not families <= lexicon.sizes.keys():
        return None
    low, high = (sizes[end][0] if end in sizes else None for end in ("low", "high"))
    if low is None or high is None:
        label = f"{'At least' if high is None else 'Up to'} {''.join(numbers.values())} {unit}"
        return Range(low, high, families.pop(), label)
    ends = [f"{numbers['low']} {first_unit}", f"{numbers['high']} {unit}"]
    found = Range(min(low, high), max(low, high), families.pop(), " to ".join(ends[:: 1 if low < high else -1]))
    written = lexicon.frequency.get(re.sub(r"\W", "", match[0]), 0)
    within = sum(lexicon.frequency.get(token, 0) for token in found.tokens(lexicon))
    is_range = low < high or high < low < 2 * high  # "46-40 inch" is one, but "10-2 inch" is a gauge and a length
    return found if is_range and written <= _LITERAL_SHARE * within else None


@cache
def _patterns(language: Language) -> list[re.Pattern[str]]:
    prices, ranges, any_of = language.prices, language.ranges, alternation
    spelled = rf"(?!in [a-z])(?:{units.units_of(language).pattern})"
    low, high = (rf"(?<![\w.,/$€£-])(?P<{end}>\d{{1,9}}(?:[.,]\d{{1,3}})?)" for end in ("low", "high"))
    unit, first = rf"[- ]?(?P<unit>{spelled})\.?(?![\w/])", rf"{low}(?:[- ]?(?P<first_unit>{spelled})\.?)?"
    second = high.replace("-]", "]") + unit
    return [
        re.compile(pattern)
        for pattern in (
            rf"\b{any_of(prices.between)} {first} ?(?:{any_of(prices.and_ | prices.to)}|-) ?{second}",
            rf"(?:\b{any_of(prices.from_)} )?{first}(?: {any_of(prices.to)} | ?- ?){second}",
            rf"(?:\b{any_of(prices.at_most | ranges.at_most)} |<=? ?){high}{unit}",
            rf"(?:\b{any_of(prices.at_least | ranges.at_least)} |>=? ?){low}{unit}",
            rf"{high}{unit} {any_of(prices.or_less | ranges.or_less)}\b",
            rf"{low}{unit}(?: {any_of(prices.or_more | ranges.or_more)}\b|\+)",
            rf"{low}\+{unit}",
        )
    ]
