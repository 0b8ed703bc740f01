"""A product's traits in words that its merchant can read. The index holds stems: `headphon`, `55inch`."""

import re
from collections.abc import Iterable

from pydantic import Field

from ..catalog import enrichment
from ..model.base import Reply
from ..model.corrections import Corrections
from ..model.entry import Entry
from ..model.product import Product
from ..model.traits import ACCESSORY, AUDIENCE, COLOR, FITS, MEASURE, ROLE, SIZE, UNSTATED, WORK
from ..text.analysis import Analyser
from ..text.folding import fold

_BEFORE_UNIT = re.compile(r"(?<=\d)(?=[a-z]+$)")


class Traits(Reply):
    kind: str | None
    other_kinds: list[str] = Field(description="What its category also makes it.")
    accessory: bool
    work: bool = Field(description="A film, album, book or game, whose title does not say what it is.")
    fits: list[str]
    audience: list[str]
    measures: list[str]
    colors: list[str]
    sizes: list[str]
    per_variant: list[str] = Field(description="Which of `measures`, `colors` and `sizes` differ between variants.")


def traits_of(product: Product, entry: Entry, analyser: Analyser) -> Traits:
    written = _written(product, analyser)

    def stated(trait: str) -> list[str]:
        return [value for value in entry.values(trait) if not value.startswith(UNSTATED)]

    def spelled(tokens: Iterable[str]) -> list[str]:
        return [written.get(token, token) for token in dict.fromkeys(tokens)]

    kinds = spelled(entry.kinds.split())
    varying = {name for variant in entry.options for name in variant if variant[name] != entry.options[0].get(name)}
    return Traits(
        kind=(product.corrections and product.corrections.kind) or next(iter(kinds), None),
        other_kinds=kinds[1:],
        accessory=ACCESSORY in stated(ROLE) or bool(stated(FITS)),
        work=WORK in stated(ROLE),
        fits=spelled(stated(FITS)),
        audience=stated(AUDIENCE),
        measures=[_BEFORE_UNIT.sub(" ", measure) for measure in spelled(stated(MEASURE))],
        colors=stated(COLOR),
        sizes=[size.upper() for size in stated(SIZE)],
        per_variant=[name for t, name in ((MEASURE, "measures"), (COLOR, "colors"), (SIZE, "sizes")) if t in varying],
    )


def _written(product: Product, analyser: Analyser) -> dict[str, str]:
    """For each token, the first way that the product's own text writes it."""
    given = product.corrections or Corrections()
    texts = [given.kind, *(given.fits or ()), *(given.measures or ()), product.name, product.category]
    written: dict[str, str] = {}
    for text in filter(None, [*texts, *enrichment.specifications(product)]):
        folded, lower = fold(text), text.lower()
        source = lower if len(lower) == len(folded) else folded  # with its accents, where the offsets still hold
        for word in analyser.words(text):
            written.setdefault(word.token, source[word.start : word.end])
    return written
