"""Patterns that only the whole catalog shows, and that change how each product is read.

    boilerplate    "Ships in two days from our family business." ends every description, so it describes none
    formats        "- Windows" ends many unrelated titles, so the words before it are a title and not a kind of thing
    brand first    titles run "Brand - Name - details", so a first segment is no product's name

An entry records which patterns shaped it. When they are learned again, only the entries that they touch are rewritten.
"""

import re
import zlib
from collections import Counter, defaultdict
from collections.abc import Collection

import msgspec

from ...model.product import Product
from ...text.folding import fold
from ...text.language import Language
from ...text.markup import without_markup
from ...text.titles import Title, read_title

PATTERNS = ("index", "patterns")  # in the control table
SAMPLE = 20_000  # products; a larger catalog is learned from a sample of this size
_BOILERPLATE_SHARE, _BOILERPLATE_PRODUCTS, _BOILERPLATE_KINDS, _BOILERPLATE_WORDS = 0.2, 8, 4, 3
_FORMAT_TITLES, _FORMAT_VARIETY, _FORMAT_PRODUCT_SHARE = 5, 0.6, 0.3
_BRAND_FIRST_TITLES = 5
_TEXT_CHARACTERS = 20_000
_SENTENCE_END = re.compile(r"((?<=[.!?])\s+|[\n;•|]+)")


class ProductText(msgspec.Struct, frozen=True, gc=False):
    """As much of a product's JSON as patterns concern."""

    name: str
    brand: str | None = None
    category: str | None = None
    description: str | None = None
    features: list[str] = []

    def sentences(self) -> set[int]:
        texts = without_markup("\n".join([self.description or "", *self.features])[:_TEXT_CHARACTERS])
        return set(filter(None, map(_sentence_key, _SENTENCE_END.split(texts)[::2])))


text_of = msgspec.json.Decoder(ProductText).decode


class Patterns(msgspec.Struct, frozen=True):
    boilerplate: frozenset[int] = frozenset()  # a checksum of each sentence
    formats: frozenset[str] = frozenset()
    brand_first: bool = False

    def own_text(self, text: str) -> str:
        """Without markup or boilerplate."""
        text = without_markup(text[:_TEXT_CHARACTERS])
        if not self.boilerplate:
            return text
        parts = _SENTENCE_END.split(text)
        kept = ("\n" if _sentence_key(part) in self.boilerplate else part for part in parts)
        return "".join(kept).strip()

    def title(self, product: ProductText | Product, language: Language) -> Title:
        return read_title(product.name, product.brand, language, self.formats, brand_first=self.brand_first)

    def effect_on(self, product: ProductText, language: Language) -> bytes:
        """Differs whenever these patterns would give another entry. Empty when they change nothing."""
        sentences = sorted(self.boilerplate & product.sentences()) if self.boilerplate else []
        title = (
            self.title(product, language) if (self.formats or self.brand_first) and "-" in fold(product.name) else None
        )
        if not sentences and (not title or title == Patterns().title(product, language)):
            return b""
        return zlib.crc32(repr((sentences, title and tuple(title))).encode()).to_bytes(4)


class PatternLearner:
    def __init__(self, language: Language) -> None:
        self._language = language
        self._described = 0
        self._sentences: dict[int, list[str]] = defaultdict(list)  # the kind of each product that has it
        self._suffixes: dict[str, dict[str, str]] = defaultdict(dict)  # last segment: title: the title's last word
        self._product_words: Counter[str] = Counter()  # words that end the names of things
        self._dashed = self._brand_first = 0

    def add(self, product: ProductText) -> None:
        title = read_title(product.name, product.brand, self._language)
        if not title.work:
            self._dashed += title.dashed
            self._brand_first += bool(title.start)
            if title.suffix:
                self._suffixes[title.suffix][title.main] = title.last_word
            else:
                self._product_words[title.last_word] += 1
        if sentences := product.sentences():
            self._described += 1
            for sentence in sentences:
                self._sentences[sentence].append(product.category or title.last_word)

    def patterns(self) -> Patterns:
        """A sentence shared by one kind of product, as by all the T-shirts, describes it and is no boilerplate."""
        fewest = max(_BOILERPLATE_SHARE * self._described, _BOILERPLATE_PRODUCTS)
        boilerplate = frozenset(
            sentence
            for sentence, kinds in self._sentences.items()
            if len(kinds) >= fewest and len(set(kinds)) >= _BOILERPLATE_KINDS
        )
        formats = frozenset(suffix for suffix, titles in self._suffixes.items() if self._is_format(titles.values()))
        others = self._dashed - sum(len(self._suffixes[suffix]) for suffix in formats)
        return Patterns(boilerplate, formats, self._brand_first >= max(others / 2, _BRAND_FIRST_TITLES))

    def _is_format(self, last_words: Collection[str]) -> bool:
        """A colour or a material also ends many titles, but those end in the same few product words."""
        if len(last_words) < _FORMAT_TITLES or len(set(last_words)) < _FORMAT_VARIETY * len(last_words):
            return False
        elsewhere = sum(self._product_words[word] > 1 for word in last_words)
        return elsewhere <= _FORMAT_PRODUCT_SHARE * len(last_words) and len(self._product_words) >= _FORMAT_TITLES


def _sentence_key(sentence: str) -> int:
    """0 for one too short to be boilerplate."""
    words = sentence.lower().split()
    return zlib.crc32(" ".join(words).rstrip(".!").encode(errors="replace")) if len(words) >= _BOILERPLATE_WORDS else 0
