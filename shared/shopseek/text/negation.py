"""Negation in product text, so that a search for "without nuts" keeps the "nut-free" bar.

A negation stays within its clause: in "Whole nuts. Free shipping." nothing is negated.
"""

from collections.abc import Iterator, Sequence

from .analysis import Word
from .language import Language

_LONGEST_LIST = 8


def absent(words: Sequence[Word], folded: str, language: Language) -> Iterator[int]:
    """The indexes of the words after "no" or "without": one, or a list that ends in "or" and a word."""
    markers = language.negation.no | language.negation.without
    for at, marker in enumerate(words[:-1]):
        if marker.text in markers and _adjoins(marker, words[at + 1], folded):
            yield at + 1
            for end in range(at + 2, min(at + _LONGEST_LIST, len(words) - 1)):
                if words[end].text in language.negation.or_:
                    yield from (*range(at + 2, end), end + 1)
                if folded[words[end - 1].end : words[end].start].strip() != ",":
                    break


def substituted(words: Sequence[Word], folded: str, language: Language) -> Iterator[int]:
    """The indexes of "leather" in "faux leather" and "leather-free", which shoppers do search for by that word."""
    for at in range(len(words) - 1):
        if words[at].text in language.negation.imitations and _adjoins(words[at], words[at + 1], folded):
            yield at + 1
        elif is_free_of(words, at, folded, language):
            yield at


def is_free_of(words: Sequence[Word], at: int, folded: str, language: Language) -> bool:
    if at + 1 >= len(words) or words[at].kind != "word" or words[at + 1].text not in language.negation.free:
        return False
    return _adjoins(words[at], words[at + 1], folded) and all(
        w.text not in language.negation.free_things for w in words[at + 2 : at + 3]
    )


def _adjoins(first: Word, second: Word, folded: str) -> bool:
    return folded[first.end : second.start] in (" ", "-")
