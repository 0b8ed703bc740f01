"""Finds the head noun of a product name or query: the word that says what the product is.

In "Clear Case for Lumen 9 Smartphone" the body of the name ends at "for", and its head is the last plain word of the
body: a case, not a smartphone. Queries are read the same way.
"""

from collections.abc import Sequence

from .analysis import Word
from .language import Language

_BREAKS = (",", "(", "[", "|", ";")
_DASH_AFTER_WORDS = 3  # "Sonara - Air Headphones - Black": the first dash only sets off the brand


def body_and_head(words: Sequence[Word], folded: str, language: Language) -> tuple[int, int]:
    """The length in words of the body (the part before any trailing detail), and the index of its head noun."""
    names = language.names
    body, nouns, others = len(words), list[int](), list[int]()
    for at, word in enumerate(words):
        gap = folded[words[at - 1].end : word.start] if at else ""
        after = folded[word.end : word.end + 1]
        linked = gap.endswith(" ") and ((word.text in names.links and after != "-") or word.text + after == "w/")
        linked |= word.text in ("under", "over") and at + 1 < len(words) and words[at + 1].numeric
        if nouns and (linked or any(mark in gap for mark in _BREAKS) or (" - " in gap and at >= _DASH_AFTER_WORDS)):
            body = at
            break
        if word.kind in ("word", "unspaced"):
            in_code = at > 0 and not gap and words[at - 1].numeric
            (others if in_code or len(word.text) < 2 or word.text in names.never_heads else nouns).append(at)
    choices = nouns or others or [max(body - 1, 0)]
    return body, choices[0 if language.head_first else -1]
