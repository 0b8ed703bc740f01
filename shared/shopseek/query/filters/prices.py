"""Price bounds as people type them: "under $100", "between 700 and 1,500 dollars", "50€ or less", "around 1.5k".

A currency makes an amount a price. Without one, the phrase must be an unambiguous comparison and the number must stand
alone, so "under 55 inch", "air max 90", "kids under 5" and "over 3 seats" are left as words.
"""

import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ...text import units
from ...text.language import Language, alternation
from .denials import denial_start, opposite

_ABOUT_TOLERANCE = 0.2
_SIGN = r"[$€£¥₹]"
_POUNDS = re.compile(r"(?<=\d) ?pounds?\b")
_MAX_CHILD_AGE, _MAX_AGE = 18, 80


class _Grammar:
    """The patterns of price phrases, compiled from a language's word lists."""

    def __init__(self, language: Language) -> None:
        words, any_of = language.prices, alternation
        currency = rf"{any_of(words.currencies)}\b"
        low, high, middle = (_amount(name, currency) for name in ("low", "high", "middle"))
        span = rf"{low} ?(?:{any_of(words.to)}|-) ?{high}"
        phrases = [  # a pattern, and whether it is a price even without a currency
            (rf"\b{any_of(words.between)} {low} ?(?:{any_of(words.and_ | words.to)}|-) ?{high}", True),
            (rf"\b{any_of(words.from_)} {span}", True),
            (
                rf"(?<= )(?=\d*[05]0 ?(?:{any_of(words.to)}|-) ?\d*[05]0$){span}",
                True,
            ),  # round numbers, ending the query
            (span, False),
            (rf"(?:\b{any_of(words.at_most)} ?|<=? ?){high}", True),
            (rf"(?:\b{any_of(words.at_least)} ?|>=? ?){low}", True),
            (rf"\b{any_of(words.maximum)} {high}", False),
            (rf"\b{any_of(words.minimum)} {low}", False),
            (rf"{high} {any_of(words.or_less)}\b", True),
            (rf"{high} {any_of(words.maximum_after)}\b", False),
            (rf"{low}(?: {any_of(words.or_more)}\b|\+)", False),
            (rf"(?:\b{any_of(words.about)} |~ ?){middle}", True),
            (middle, False),
        ]
        self.phrases = [
            (re.compile(rf"(?:\b{any_of(words.lead_ins)} )?{pattern}"), unambiguous) for pattern, unambiguous in phrases
        ]
        negation = language.negation
        self.doubted = re.compile(rf"\b{any_of(negation.not_ | negation.without)} \w+ {any_of(words.from_)} $")
        self.money = re.compile(rf"{_SIGN}|{currency}")
        unit = units.units_of(language).pattern
        self.unit_next = re.compile(rf"[- ]?(?:(?!in [a-z])(?:{unit})(?!\w)|%|x ?\d|{any_of(words.counted)}\b)")
        self.phrase_ends = re.compile(rf" *(?:$|[,.;!?]|{any_of(words.boundaries)}\b)")
        self.child_before, self.adult_before, self.scale_before = (
            re.compile(rf"\b{any_of(before)} $") for before in (words.children, words.adults, words.scales)
        )


_grammar_of = cache(_Grammar)


def _amount(name: str, currency: str) -> str:
    figure = (
        rf"\d{{1,3}}(?:[,.]\d{{3}})+(?:[.,]\d\d?)?(?!\d)|\d{{1,3}}(?: \d{{3}})+(?= ?(?:{_SIGN}|{currency}))"
        r"|\d{1,9}(?:[.,]\d\d?)?(?!\d)"
    )
    before = rf"(?:(?:\b(?:r|us|ca?|au?))?{_SIGN} ?|\b(?:usd|eur|gbp|chf) ?|(?<![\w.,]))"
    return rf"{before}(?P<{name}>(?:{figure})k?)(?: ?{_SIGN}(?!\d)| ?{currency})?(?![\w/]|[.,]\d)"


class PriceBound(NamedTuple):
    low: float | None
    high: float | None
    sign: str

    def __str__(self) -> str:
        low, high = (f"{self.sign}{amount or 0:,.2f}".removesuffix(".00") for amount in (self.low, self.high))
        return f"Under {high}" if self.low is None else f"Over {low}" if self.high is None else f"{low} to {high}"


def take_price(
    folded: str, in_a_name: Callable[[str], bool], language: Language, is_known: Callable[[str], bool] = bool
) -> tuple[PriceBound | None, str]:
    """The bound, and the text with its words blanked. `in_a_name("$50")` says whether a product has that token.

    An amount on its own means "about" that much, unless a word beside it is not `is_known` and so may be a comparison.
    """
    if not any(map(str.isdigit, folded)):
        return None, folded
    original, grammar = folded, _grammar_of(language)
    if not in_a_name("pound"):  # no product mentions pounds as a weight, so read them as money
        folded = _POUNDS.sub(lambda pounds: "£".ljust(len(pounds[0])), folded)
    low = high = None
    sign = re.search(_SIGN, folded)
    for pattern, unambiguous in grammar.phrases:
        for match in pattern.finditer(folded):
            amounts = {name: _value(text) for name, text in match.groupdict().items()}
            if not (
                grammar.money.search(match[0])
                or (unambiguous and _stands_alone(match, max(amounts.values()), in_a_name, grammar))
            ):
                continue
            start = denial_start(folded, match.start(), language)
            if start < match.start() and not (amounts := opposite(amounts)):
                continue
            if "middle" in amounts:
                beside = (*folded[: match.start()].split()[-1:], *folded[match.end() :].split()[:1])
                is_doubtful = grammar.doubted.search(folded, 0, start) or not all(map(is_known, beside))
                if not unambiguous and (in_a_name(f"${amounts['middle']:g}") or is_doubtful):
                    continue
                amounts = {
                    "low": amounts["middle"] * (1 - _ABOUT_TOLERANCE),
                    "high": amounts["middle"] * (1 + _ABOUT_TOLERANCE),
                }
            low, high = amounts.get("low", low), amounts.get("high", high)
            folded = folded[:start] + " " * (match.end() - start) + folded[match.end() :]
    if low is None and high is None:
        return None, original
    if low is not None and high is not None and low > high:
        low, high = high, low
    return PriceBound(low, high, sign[0] if sign else ""), folded


def is_money(text: str, language: Language) -> bool:
    """Whether the text begins with an amount that has a currency."""
    grammar = _grammar_of(language) if text[:1] in "$€£0123456789" and text else None
    amount = grammar and grammar.phrases[-1][0].match(text)
    return bool(grammar and amount and grammar.money.search(amount[0]))


def _stands_alone(match: re.Match[str], amount: float, in_a_name: Callable[[str], bool], grammar: _Grammar) -> bool:
    before, after, figure = match.string[: match.start()], match.string[match.end() :], match[match.lastgroup or 0]
    is_child_age = amount <= _MAX_CHILD_AGE and grammar.child_before.search(before)
    is_age = is_child_age or (
        amount <= _MAX_AGE and match[0].startswith("over") and grammar.adult_before.search(before)
    )
    named = (amount <= _MAX_AGE and in_a_name(match[0].replace(" ", ""))) or (
        figure.endswith("k") and in_a_name(figure)
    )  # "over 50", "4k"
    if is_age or named or grammar.unit_next.match(after) or grammar.scale_before.search(before):
        return False
    return bool(grammar.phrase_ends.match(after)) or (amount > _MAX_CHILD_AGE and not (before and in_a_name(figure)))


def _value(text: str) -> float:
    figure, thousands = text.removesuffix("k"), text.endswith("k")
    whole, cents = re.fullmatch(r"(.*?)(?:[.,](\d\d?))?", figure).groups("0")  # type: ignore[union-attr]
    return float(f"{re.sub('[., ]', '', whole)}.{cents}") * (1000 if thousands else 1)
