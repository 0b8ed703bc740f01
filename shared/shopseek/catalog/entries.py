"""From a product to its index entry: tokens by field, facets, and ranking signals."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from ..model.entry import Entry
from ..model.product import CATEGORY_SEPARATOR, Product
from ..model.retrieval import DENIED
from ..text import negation
from ..text.analysis import Analyser, Word
from ..text.folding import fold
from ..text.highlighting import token_spans
from ..text.naming import body_and_head
from . import enrichment
from .facets import facets_and_options

_MAX_POSITION = 62  # ranking keeps a name's positions in the bits of one integer
_DESCRIPTION_CHARACTERS = 5_000
_EMBEDDED_CHARACTERS = 300


class _Text(NamedTuple):
    words: list[Word]
    absent: set[int]  # the indexes of words that the product is said not to have
    denied: set[int]  # `absent`, plus words negated as in "faux leather" or "sugar-free"

    @classmethod
    def of(cls, text: str, analyser: Analyser) -> "_Text":
        words, folded = analyser.words(text), fold(text)
        absent = set(negation.absent(words, folded, analyser.language))
        return cls(words, absent, absent.union(negation.substituted(words, folded, analyser.language)))


def entry_of(product: Product, analyser: Analyser) -> Entry:
    """Without its vector and digests, which the indexer adds."""
    name = _Text.of(product.name, analyser)
    description = _Text.of((product.description or "")[:_DESCRIPTION_CHARACTERS], analyser)
    details = [_Text.of(text, analyser) for text in _details(product)]
    codes = filter(None, map(analyser.joined, _codes(product)))
    detail_tokens = [
        *_tokens(w for text in details for w in text.words),
        *codes,
        *_denied([name, description, *details]),
    ]
    description_tokens = _tokens(word for at, word in enumerate(description.words) if at not in description.absent)

    words = name.words
    places = [min(place, _MAX_POSITION) for place in accumulate((word.kind != "stop" for word in words), initial=0)]
    body, head = body_and_head(words, fold(product.name), analyser.language)
    # A stop word shares the position of the next word, and sorts after it.
    ordered = sorted(range(len(words)), key=lambda at: (places[at], words[at].kind == "stop"))
    spans = token_spans(product.name, words)

    # A shopper sees the price and stock that filters and sorts go by, even when they come from the variants.
    price, in_stock = enrichment.price(product), enrichment.available(product)
    shown = {
        "price": price,
        "original_price": enrichment.original_price(product),
        "in_stock": in_stock and product.in_stock,
    }
    facets, options = facets_and_options(product)
    return Entry(
        id=product.id,
        product=product.model_copy(update=shown).to_json(private=False),
        name=" ".join(token for at in ordered for token in (words[at].token, *words[at].aliases)),
        places=bytes(places[at] for at in ordered for _ in spans[at]),
        spans=bytes(offset if span[1] < 256 else 0 for at in ordered for span in spans[at] for offset in span),
        head=places[head],
        body=places[body],
        details=" ".join(dict.fromkeys(detail_tokens)),
        description=" ".join(dict.fromkeys(description_tokens)),
        kinds=" ".join([words[head].token, *_category_kinds(product, analyser)]) if words else "",
        called=_head_phrase(words[: head + 1], product.brand),
        facets=facets,
        options=options,
        price=price,
        discount=enrichment.discount(product),
        rating=product.rating,
        quality=enrichment.quality(product),
        created_at=product.created_at.timestamp() if product.created_at else None,
        in_stock=in_stock,
        sales=enrichment.sales(product),
        margin=enrichment.margin(product),
        boost=1.0 if product.boost is None else product.boost,
        seasonal_boost=enrichment.seasonal_boost(product),
    )


def embedding_text(product: Product) -> str:
    """The text to embed. Features and description are truncated so that they do not outweigh the name."""
    rest = [", ".join(product.features), product.description or ""]
    parts = [product.name, (product.category or "").replace(CATEGORY_SEPARATOR, " ")]
    return " ".join(part for part in [*parts, *(text[:_EMBEDDED_CHARACTERS] for text in rest)] if part)


def _head_phrase(words: Sequence[Word], brand: str | None) -> str:
    called: list[Word] = []
    for word in reversed(words[-3:]):
        plain = word.kind == "word" and len(word.text) > 1 and word.text not in fold(brand or "").split()
        if not plain or (called and called[0].start - word.end > 1):
            break
        called.insert(0, word)
    return " ".join(word.text for word in called)


def _details(product: Product) -> list[str]:
    texts = [product.brand, product.category, *product.tags, *product.features, *enrichment.specifications(product)]
    return [text for text in [*texts, *_codes(product)] if text]


def _codes(product: Product) -> list[str]:
    codes = [product.sku, product.gtin, *(code for variant in product.variants for code in (variant.sku, variant.gtin))]
    return [code for code in codes if code]


def _tokens(words: Iterable[Word]) -> list[str]:
    return [token for word in words if word.kind != "stop" for token in (word.token, *word.aliases)]


def _denied(texts: Sequence[_Text]) -> list[str]:
    """Tokens that are negated at every mention: "Leather. Faux leather lining." yields none."""
    if not (denied := {text.words[at].token for text in texts for at in text.denied}):
        return []
    present = {word.token for text in texts for at, word in enumerate(text.words) if at not in text.denied}
    return [DENIED + token for token in sorted(denied - present)]


def _category_kinds(product: Product, analyser: Analyser) -> Iterator[str]:
    """The category "Laptops & Tablets" names two product types, and "Laptop & Tablet Cases" one."""
    parts = re.split(r",|&| and |/", (product.category or "").rpartition(CATEGORY_SEPARATOR)[2])
    phrases = [(words, part) for part in parts if (words := analyser.words(part))]
    for words, part in phrases:
        head = words[body_and_head(words, fold(part), analyser.language)[1]]
        if words is phrases[-1][0] or len(phrases[-1][0]) == 1 or head.text.endswith("s"):
            yield head.token
