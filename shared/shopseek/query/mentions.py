"""Brands, categories and attribute values that a query names. They steer ranking and never filter."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.product import CATEGORY_SEPARATOR
from ..text.analysis import Analyser, Word
from ..text.folding import fold
from .lexicon import Lexicon
from .query import Chip, ChipKind

_LONGEST = 4
_MOST_VALUES = 200  # an attribute with more is a description, not a choice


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
        self._named: dict[str, tuple[str, list[str]]] = {}
        attributes = [
            facet
            for facet, values in sorted(lexicon.values.items(), key=lambda item: -sum(item[1].values()))
            if facet.startswith("attributes.") and len(values) <= _MOST_VALUES
        ]
        for facet in ("brand", "category", *attributes):
            for value in lexicon.values.get(facet, ()):
                key = analyser.joined(value.rpartition(CATEGORY_SEPARATOR)[2])
                if len(key) > 1 and not key.isdigit() and fold(value) not in ("true", "false", "yes", "no", "none"):
                    owner, values = self._named.setdefault(key, (facet, []))
                    if owner == facet:
                        values.append(value)

    def find(self, words: Sequence[Word]) -> Iterator[Mention]:
        at = 0
        while at < len(words) and self._named:
            for end in range(min(at + _LONGEST, len(words)), at, -1):
                named = self._named.get(self._analyser.joined("".join(word.text for word in words[at:end])))
                if named and words[end - 1].kind != "stop":
                    yield Mention(named[0], tuple(named[1]), words[at:end])
                    at = end - 1
                    break
            at += 1
