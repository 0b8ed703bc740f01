"""Negated bounds, of a price or of a measure: "not under 50" is at least 50."""

import re
from collections.abc import Mapping
from functools import cache
from typing import TypeVar

from ...text.language import Language, alternation

T = TypeVar("T")


def denial_start(folded: str, start: int, language: Language) -> int:
    """Where the "not" before the phrase at `start` begins; `start` itself if there is none."""
    denial = _denial(language).search(folded, 0, start)
    return denial.start() if denial else start


def opposite(bounds: Mapping[str, T]) -> dict[str, T]:
    """Of a lone `low` or `high`. Empty for anything else: "not between 5 and 9" is not one range."""
    if bounds.keys() not in ({"low"}, {"high"}):
        return {}
    return {"high" if end == "low" else "low": bound for end, bound in bounds.items()}


@cache
def _denial(language: Language) -> re.Pattern[str]:
    return re.compile(rf"\b{alternation(language.negation.not_ | language.negation.no)} $")
