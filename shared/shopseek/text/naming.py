"""Reads the structure of a product name or a query: its body, its head noun, and the models that it names.

In "Clear Case for Lumen 9 Smartphone" the body of the name ends at "for", and its head is the last plain word of the
body: a case, not a smartphone.
"""

from collections.abc import Iterator, Sequence
from functools import cache

from .analysis import Analyser, Word
from .language import Language
from .options import options_of

_BREAKS = (",", "(", "[", "|", ";", " / ", " - ")


def body_and_head(words: Sequence[Word], folded: str, language: Language, start: int = 0) -> tuple[int, int]:
    """The index where the body ends and trailing detail begins, and the index of its head noun.

    The words before `start`, such as a brand that a dash sets off, are passed over.
    """
    names, colors = language.names, options_of(language).colors
    body, nouns, others = len(words), list[int](), list[int]()
    for at, word in enumerate(words[start:], start):
        gap = folded[words[at - 1].end : word.start] if at else ""
        after = folded[word.end : word.end + 1]
        linked = gap.endswith(" ") and ((word.text in names.links and after != "-") or word.text + after == "w/")
        linked |= word.text in ("under", "over") and at + 1 < len(words) and words[at + 1].numeric
        if (linked and (nouns or (others and word.text in names.fits))) or (nouns and any(b in gap for b in _BREAKS)):
            body = at
            break
        if word.kind in ("word", "unspaced"):
            in_code = (at > 0 and not gap and words[at - 1].numeric) or after.isdigit()
            plain = (
                not in_code and len(word.text) > 1 and word.text not in names.never_heads and word.text not in colors
            )
            (nouns if plain else others).append(at)
    choices = nouns or others or [max(body - 1, 0)]
    return body, choices[0 if language.head_first else -1]


def models_in(words: Sequence[Word], folded: str, language: Language) -> Iterator[tuple[int, str]]:
    """Each model number with the index of its first word. "7", "7s", "7 Plus" and "K9+" are all different."""
    at = 0
    while at < len(words):
        end = at + 1
        while end < len(words) and words[end].start == words[end - 1].end and not words[end].times:
            end += 1
        if any(word.kind == "number" for word in words[at:end]):
            while (
                end < len(words)
                and words[end].text in language.names.model_suffixes
                and not folded[words[end - 1].end : words[end].start].strip()
            ):
                end += 1
            first = at + (words[at].kind == "word" and len(words[at].text) > 3)  # "ipad2" is the 2 of "iPad 2"
            yield first, "".join(word.text for word in words[first:end]).replace(" ", "")
        at = end


@cache
def accessory_nouns(analyser: Analyser) -> frozenset[str]:
    return frozenset(map(analyser.stem, analyser.language.kinds.accessories))
