"""Quoted phrases. Their words are taken as typed, and a product must have them side by side."""

import re
from collections.abc import Iterable

from ..text.folding import fold
from ..text.markup import without_markup

_QUOTED = re.compile(r'(?<!\S)"([^"]*[^\W\d_][^"]*)"(?!\w)')  # not the inch marks of: 55" or 65"
_EXCLUDED = re.compile(r'(?<!\S)-"([^"]+)"')


def take_phrases(folded: str) -> tuple[list[str], str]:
    """The phrases, and the text without their quotes."""
    folded = _EXCLUDED.sub(lambda phrase: "without " + "-".join(phrase[1].split()), folded)
    phrases = [" ".join(phrase.split()) for phrase in _QUOTED.findall(folded)]
    return phrases, " ".join(_QUOTED.sub(r" \1 ", folded).split()) if phrases else folded


def spans_of(phrases: Iterable[str], folded: str) -> list[range]:
    return [range(start, start + len(phrase)) for phrase in phrases if (start := folded.find(phrase)) >= 0]


def has_phrase(texts: Iterable[str], phrase: str) -> bool:
    """Case, accents and the punctuation between words do not matter."""
    words = re.findall(r"[^\W_]+", phrase)
    pattern = re.compile(r"(?<![^\W_])" + r"[\W_]+".join(map(re.escape, words)) + r"(?![^\W_])")
    return any(pattern.search(fold(without_markup(text))) for text in texts)
