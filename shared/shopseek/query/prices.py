"""Price bounds as people type them: "under $100", "between 700 and 1,500 dollars", "50€ or less", "around 1.5k".

A currency makes an amount a price. Without one, the phrase must be an unambiguous comparison and the number must stand
alone, so "under 55 inch", "air max 90", "kids under 5" and "over 3 seats" are left as words.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ..text import units
from ..text.language import Language, alternation

_ABOUT = 0.2
_SIGN = r"[$€£¥₹]"
_POUNDS = re.compile(r"(?<=\d) ?pounds?\b")
_OLDEST_CHILD, _OLDEST = 18, 80


class _Grammar:
    """The patterns of price phrases, compiled from a language's word lists."""

    def __init__(self, language: Language) -> None:
        said, any_of = language.prices, alternation
        currency = rf"{any_of(said.currencies)}\b"
        low, high, middle = (_amount(name, currency) for name in ("low", "high", "middle"))
        span = rf"{low} ?(?:{any_of(said.to)}|-) ?{high}"
        phrases = [  # a pattern, and whether it is clear enough to need no currency
            (rf"\b{any_of(said.between)} {low} ?(?:{any_of(said.and_ | said.to)}|-) ?{high}", True),
            (rf"\b{any_of(said.from_)} {span}", True),
            (rf"(?<= )(?=\d*[05]0 ?(?:{any_of(said.to)}|-) ?\d*[05]0$){span}", True),  # round figures, last of all
            (span, False),
            (rf"(?:\b{any_of(said.at_most)} ?|<=? ?){high}", True),
            (rf"(?:\b{any_of(said.at_least)} ?|>=? ?){low}", True),
            (rf"\b{any_of(said.maximum)} {high}", False),
            (rf"\b{any_of(said.minimum)} {low}", False),
            (rf"{high} {any_of(said.or_less)}\b", True),
            (rf"{high} {any_of(said.maximum_after)}\b", False),
            (rf"{low}(?: {any_of(said.or_more)}\b|\+)", False),
            (rf"(?:\b{any_of(said.about)} |~ ?){middle}", True),
            (middle, False),
        ]
        self.phrases = [(re.compile(rf"(?:\b{any_of(said.lead_ins)} )?{pattern}"), clear) for pattern, clear in phrases]
        self.money = re.compile(rf"{_SIGN}|{currency}")
        unit = units.units_of(language).pattern
        self.unit_next = re.compile(rf"[- ]?(?:(?!in [a-z])(?:{unit})(?!\w)|%|x ?\d|{any_of(said.counted)}\b)")
        self.phrase_ends = re.compile(rf" *(?:$|[,.;!?]|{any_of(said.boundaries)}\b)")
        self.child_before, self.adult_before, self.scale_before = (
            re.compile(rf"\b{any_of(words)} $") for words in (said.children, said.adults, said.scales)
        )


_grammar_of = cache(_Grammar)


def _amount(name: str, currency: str) -> str:
    figure = (
        rf"\d{{1,3}}(?:[,.]\d{{3}})+(?:[.,]\d\d?)?(?!\d)|\d{{1,3}}(?: \d{{3}})+(?= ?(?:{_SIGN}|{currency}))"
        r"|\d{1,9}(?:[.,]\d\d?)?(?!\d)"
    )
    return rf"(?:{_SIGN} ?|(?<![\w.,]))(?P<{name}>(?:{figure})k?)(?: ?{_SIGN}(?!\d)| ?{currency})?(?![\w/]|[.,]\d)"


class PriceBound(NamedTuple):
    low: float | None
    high: float | None
    sign: str

    def __str__(self) -> str:
        low, high = (f"{self.sign}{amount or 0:,.2f}".removesuffix(".00") for amount in (self.low, self.high))
        return f"Under {high}" if self.low is None else f"Over {low}" if self.high is None else f"{low} to {high}"


def take_price(folded: str, in_a_name: Callable[[str], bool], language: Language) -> tuple[PriceBound | None, str]:
    """The bound, and the text with its words blanked. `in_a_name("$50")` says whether a product is called that."""
    if not any(map(str.isdigit, folded)):
        return None, folded
    typed, grammar = folded, _grammar_of(language)
    if not in_a_name("pound"):  # nothing here is sold by weight in pounds, so they are money
        folded = _POUNDS.sub(lambda pounds: "£".ljust(len(pounds[0])), folded)
    low = high = None
    sign = re.search(_SIGN, folded)
    for pattern, clear in grammar.phrases:
        for match in pattern.finditer(folded):
            amounts = {name: _value(text) for name, text in match.groupdict().items()}
            if not (
                grammar.money.search(match[0])
                or (clear and _stands_alone(match, max(amounts.values()), in_a_name, grammar))
            ):
                continue
            if "middle" in amounts:
                if not clear and in_a_name(f"${amounts['middle']:g}"):
                    continue
                amounts = {"low": amounts["middle"] * (1 - _ABOUT), "high": amounts["middle"] * (1 + _ABOUT)}
            low, high = amounts.get("low", low), amounts.get("high", high)
            folded = folded[: match.start()] + " " * len(match[0]) + folded[match.end() :]
    if low is None and high is None:
        return None, typed
    if low is not None and high is not None and low > high:
        low, high = high, low
    return PriceBound(low, high, sign[0] if sign else ""), folded


def _stands_alone(match: re.Match[str], amount: float, in_a_name: Callable[[str], bool], grammar: _Grammar) -> bool:
    before, after, figure = match.string[: match.start()], match.string[match.end() :], match[match.lastgroup or 0]
    a_child = amount <= _OLDEST_CHILD and grammar.child_before.search(before)
    an_age = a_child or (amount <= _OLDEST and match[0].startswith("over") and grammar.adult_before.search(before))
    named = (amount <= _OLDEST and in_a_name(match[0].replace(" ", ""))) or (
        figure.endswith("k") and in_a_name(figure)
    )  # "over 50", "4k"
    if an_age or named or grammar.unit_next.match(after) or grammar.scale_before.search(before):
        return False
    return bool(grammar.phrase_ends.match(after)) or (amount > _OLDEST_CHILD and not (before and in_a_name(figure)))


def _value(text: str) -> float:
    figure, thousands = text.removesuffix("k"), text.endswith("k")
    whole, cents = re.fullmatch(r"(.*?)(?:[.,](\d\d?))?", figure).groups("0")  # type: ignore[union-attr]
    return float(f"{re.sub('[., ]', '', whole)}.{cents}") * (1000 if thousands else 1)
