"""Brands, categories and attribute values that a query names. They steer ranking and never filter."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.product import CATEGORY_SEPARATOR
from ..text.analysis import Analyser, Word
from ..text.folding import fold
from .lexicon import Lexicon
from .query import Chip, ChipKind

_MAX_WORDS = 4
_MAX_VALUES = 200  # an attribute with more distinct values is treated as free text


class Mention(NamedTuple):
    facet: str
    values: tuple[str, ...]
    words: Sequence[Word]

    @property
    def chip(self) -> Chip:
        name = self.facet.removeprefix("attributes.")
        kind: ChipKind = "brand" if self.facet == "brand" else "category" if self.facet == "category" else "attribute"
        value = self.values[0].rpartition(CATEGORY_SEPARATOR)[2]
        return Chip(f"{name}:{value.casefold()}", kind, f"{name.capitalize()}: {value}")


class Mentions:
    def __init__(self, analyser: Analyser, lexicon: Lexicon) -> None:
        self._analyser = analyser
        self._by_key: dict[str, tuple[str, list[str]]] = {}
        attributes = [
            facet
            for facet, values in sorted(lexicon.values.items(), key=lambda item: -sum(item[1].values()))
            if facet.startswith("attributes.") and len(values) <= _MAX_VALUES
        ]
        for facet in ("brand", "category", *attributes):
            for value in lexicon.values.get(facet, ()):
                key = analyser.joined(value.rpartition(CATEGORY_SEPARATOR)[2])
                if len(key) > 1 and not key.isdigit() and fold(value) not in ("true", "false", "yes", "no", "none"):
                    first_facet, values = self._by_key.setdefault(key, (facet, []))
                    if first_facet == facet:
                        values.append(value)

    def find(self, words: Sequence[Word]) -> Iterator[Mention]:
        at = 0
        while at < len(words) and self._by_key:
            for end in range(min(at + _MAX_WORDS, len(words)), at, -1):
                named = self._by_key.get(self._analyser.joined("".join(word.text for word in words[at:end])))
                if named and words[end - 1].kind != "stop":
                    yield Mention(named[0], tuple(named[1]), words[at:end])
                    at = end - 1
                    break
            at += 1
