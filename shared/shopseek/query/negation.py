"""What a product's text says that it does not have, so that "without nuts" keeps the "nut-free" bar.

A denial stays within its clause: in "Whole nuts. Free shipping." nothing is denied.
"""

from collections.abc import Iterator, Sequence

from .analysis import Word

_WITHOUT = {
    "german": "ohne",
    "french": "sans",
    "spanish": "sin",
    "italian": "senza",
    "portuguese": "sem",
    "dutch": "zonder",
}
_IMITATIONS = frozenset({"non", "faux", "imitation", "vegan"})
_FREE_THINGS = frozenset("shipping delivery returns gift sample standing range trial".split())
_LONGEST_LIST = 8


def words_for_without(language: str) -> frozenset[str]:
    return frozenset({"without", _WITHOUT.get(language, "without")})


def absent(words: Sequence[Word], folded: str, language: str) -> Iterator[int]:
    """The indexes of the words after "no" or "without": one, or a list that ends in "or" and a word."""
    markers = {"no", *words_for_without(language)}
    for at, marker in enumerate(words[:-1]):
        if marker.text in markers and _adjoins(marker, words[at + 1], folded):
            yield at + 1
            for end in range(at + 2, min(at + _LONGEST_LIST, len(words) - 1)):
                if words[end].text in ("or", "nor"):
                    yield from (*range(at + 2, end), end + 1)
                if folded[words[end - 1].end : words[end].start].strip() != ",":
                    break


def substituted(words: Sequence[Word], folded: str) -> Iterator[int]:
    """The indexes of "leather" in "faux leather" and "leather-free", which shoppers do search for by that word."""
    for at in range(len(words) - 1):
        if words[at].text in _IMITATIONS and _adjoins(words[at], words[at + 1], folded):
            yield at + 1
        elif is_free_of(words, at, folded):
            yield at


def is_free_of(words: Sequence[Word], at: int, folded: str) -> bool:
    if at + 1 >= len(words) or words[at].kind != "word" or words[at + 1].text != "free":
        return False
    return _adjoins(words[at], words[at + 1], folded) and all(
        w.text not in _FREE_THINGS for w in words[at + 2 : at + 3]
    )


def _adjoins(first: Word, second: Word, folded: str) -> bool:
    return folded[first.end : second.start] in (" ", "-")
