"""Quoted phrases. Their words are taken as typed, and a product must have them side by side."""

import re
from collections.abc import Iterable

from ..text.analysis import UNSPACED
from ..text.folding import fold
from ..text.markup import without_markup

_QUOTED = re.compile(r'(?<!\S)"([^"]*[^\W\d_][^"]*)"(?!\w)')  # not the inch marks of: 55" or 65"
_SPACED = rf"[^\W_{UNSPACED}]"  # a letter or digit of a script that has spaces
_EXCLUDED = re.compile(r'(?<!\S)-"([^"]+)"')


def take_phrases(folded: str) -> tuple[list[str], str]:
    """The phrases, and the text without their quotes."""
    folded = _EXCLUDED.sub(lambda phrase: "without " + "-".join(phrase[1].split()), folded)
    phrases = [" ".join(phrase.split()) for phrase in _QUOTED.findall(folded)]
    return phrases, " ".join(_QUOTED.sub(r" \1 ", folded).split()) if phrases else folded


def spans_of(phrases: Iterable[str], folded: str) -> list[range]:
    return [range(*found.span()) for phrase in phrases if (found := _whole(re.escape(phrase)).search(folded))]


def has_phrase(texts: Iterable[str], phrase: str) -> bool:
    """Case, accents and the punctuation between words do not matter."""
    pattern = _whole(r"[\W_]+".join(map(re.escape, re.findall(r"[^\W_]+", phrase))))
    return any(pattern.search(fold(without_markup(text))) for text in texts)


def _whole(pattern: str) -> re.Pattern[str]:
    """Matches whole words only. In a script without spaces, a word may begin and end anywhere."""
    return re.compile(rf"(?:(?<!{_SPACED})|(?!{_SPACED})){pattern}(?:(?<!{_SPACED})|(?!{_SPACED}))")
