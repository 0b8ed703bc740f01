"""Price bounds as people type them: "under $100", "between 700 and 1,500 dollars", "50€ or less", "around 1.5k".

A currency makes an amount a price. Without one, the phrase must be an unambiguous comparison and the number must stand
alone, so "under 55 inch", "air max 90", "kids under 5" and "over 3 seats" are left as words.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from . import units

_ABOUT = 0.2
_SIGN = r"[$€£¥₹]"
_CURRENCY = r"(?:dollars?|bucks|usd|euros?|eur|gbp|quid|rupees|kr)\b"
_FIGURE = (
    rf"\d{{1,3}}(?:[,.]\d{{3}})+(?:[.,]\d\d?)?(?!\d)|\d{{1,3}}(?: \d{{3}})+(?= ?(?:{_SIGN}|{_CURRENCY}))"
    r"|\d{1,9}(?:[.,]\d\d?)?(?!\d)"
)
_AT_MOST = (
    "under|below|up to|upto|less than|lower than|cheaper than|no more than|not more than|not over|at most"
    "|unter|moins de|menos de"
)
_AT_LEAST = "over|above|more than|at least|no less than|uber|plus de|mas de"


def _amount(name: str) -> str:
    return rf"(?:{_SIGN} ?|(?<![\w.,]))(?P<{name}>(?:{_FIGURE})k?)(?: ?{_SIGN}(?!\d)| ?{_CURRENCY})?(?![\w/]|[.,]\d)"


_LOW, _HIGH, _MIDDLE = _amount("low"), _amount("high"), _amount("middle")
_LEAD = r"(?:\b(?:for|priced|price|costing) )?"
_PHRASES = [  # a pattern, and whether it is clear enough to need no currency
    (re.compile(_LEAD + pattern), clear)
    for pattern, clear in [
        (rf"\bbetween {_LOW} ?(?:and|to|-) ?{_HIGH}", True),
        (rf"\bfrom {_LOW} ?(?:to|-) ?{_HIGH}", True),
        (rf"(?<= )(?=\d*[05]0 ?(?:to|-) ?\d*[05]0$){_LOW} ?(?:to|-) ?{_HIGH}", True),  # round figures, last of all
        (rf"{_LOW} ?(?:to|-) ?{_HIGH}", False),
        (rf"(?:\b(?:{_AT_MOST}) ?|<=? ?){_HIGH}", True),
        (rf"(?:\b(?:{_AT_LEAST}) ?|>=? ?){_LOW}", True),
        (rf"\b(?:max|maximum|within|budget(?: of)?|bis) {_HIGH}", False),
        (rf"\b(?:from|min|minimum|starting at) {_LOW}", False),
        (rf"{_HIGH} (?:or|and) (?:less|under|below|cheaper)\b", True),
        (rf"{_HIGH} (?:max|tops|budget)\b", False),
        (rf"{_LOW}(?: (?:or|and) (?:more|over|above|up)\b|\+)", False),
        (rf"(?:\b(?:around|about|approximately|roughly) |~ ?){_MIDDLE}", True),
        (_MIDDLE, False),
    ]
]
_MONEY = re.compile(rf"{_SIGN}|{_CURRENCY}")
_UNIT_NEXT = re.compile(rf"[- ]?(?:(?!in [a-z])(?:{units.UNIT})(?!\w)|%|x ?\d|(?:years?|yrs?|months?|hours?|stars?)\b)")
_PHRASE_ENDS = re.compile(r" *(?:$|[,.;!?]|(?:for|with|without|in|and|but|not|no|that|from|by|under|below|over)\b)")
_AGE_BEFORE = re.compile(r"\b(?:kids?|child(?:ren)?|bab(?:y|ies)|toddlers?|boys?|girls?) $")
_OLDER_BEFORE = re.compile(r"\b(?:wom[ae]n|m[ae]n|ladies|adults?|seniors?|people) $")
_SCALE_BEFORE = re.compile(r"\b(?:spf|upf|iso|sizes?|rated|rating|ages?d?) $")
_POUNDS = re.compile(r"(?<=\d) ?pounds?\b")
_OLDEST_CHILD, _OLDEST = 18, 80


class PriceBound(NamedTuple):
    low: float | None
    high: float | None
    sign: str

    def __str__(self) -> str:
        low, high = (f"{self.sign}{amount or 0:,.2f}".removesuffix(".00") for amount in (self.low, self.high))
        return f"Under {high}" if self.low is None else f"Over {low}" if self.high is None else f"{low} to {high}"


def take_price(folded: str, in_a_name: Callable[[str], bool]) -> tuple[PriceBound | None, str]:
    """The bound, and the text with its words blanked. `in_a_name("$50")` says whether a product is called that."""
    if not any(map(str.isdigit, folded)):
        return None, folded
    typed = folded
    if not in_a_name("pound"):  # nothing here is sold by weight in pounds, so they are money
        folded = _POUNDS.sub(lambda pounds: "£".ljust(len(pounds[0])), folded)
    low = high = None
    sign = re.search(_SIGN, folded)
    for pattern, clear in _PHRASES:
        for match in pattern.finditer(folded):
            amounts = {name: _value(text) for name, text in match.groupdict().items()}
            if not (_MONEY.search(match[0]) or (clear and _stands_alone(match, max(amounts.values()), in_a_name))):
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


def _stands_alone(match: re.Match[str], amount: float, in_a_name: Callable[[str], bool]) -> bool:
    before, after, figure = match.string[: match.start()], match.string[match.end() :], match[match.lastgroup or 0]
    a_child = amount <= _OLDEST_CHILD and _AGE_BEFORE.search(before)
    an_age = a_child or (amount <= _OLDEST and match[0].startswith("over") and _OLDER_BEFORE.search(before))
    named = (amount <= _OLDEST and in_a_name(match[0].replace(" ", ""))) or (
        figure.endswith("k") and in_a_name(figure)
    )  # "over 50", "4k"
    if an_age or named or _UNIT_NEXT.match(after) or _SCALE_BEFORE.search(before):
        return False
    return bool(_PHRASE_ENDS.match(after)) or (amount > _OLDEST_CHILD and not (before and in_a_name(figure)))


def _value(text: str) -> float:
    figure, thousands = text.removesuffix("k"), text.endswith("k")
    whole, cents = re.fullmatch(r"(.*?)(?:[.,](\d\d?))?", figure).groups("0")  # type: ignore[union-attr]
    return float(f"{re.sub('[., ]', '', whole)}.{cents}") * (1000 if thousands else 1)
