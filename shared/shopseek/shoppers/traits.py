"""What a product says about the shopper who chose it. Read from the store, so that ingest needs no index."""

import logging
import time
from collections.abc import Iterable
from typing import NamedTuple, cast

from ..backends.artifacts import Artifacts
from ..backends.store import Store
from ..catalog import enrichment
from ..catalog.facets import facets_and_options
from ..catalog.lexicons import LEXICON, decode_lexicon
from ..catalog.stored import stored_products
from ..errors import Unavailable
from ..model.entry import Entry
from ..model.product import Product
from ..query.lexicon import Lexicon

_MOST_VALUES, _LONGEST_FEATURE = 8, 80
_CACHED, _CACHED_SECONDS = 100_000, 300

log = logging.getLogger(__name__)


class Traits(NamedTuple):
    values: tuple[str, ...]  # as `facet=value`, with the value as the catalog spells it
    thrift: float | None  # 1 for the cheapest of its category or a deep discount, 0 for the dearest
    quality: float | None

    @property
    def categories(self) -> list[str]:
        return [value.removeprefix("category=") for value in self.values if value.startswith("category=")]


class _Priced(NamedTuple):
    """As much of an entry as the lexicon needs to rank its price."""

    price: float | None
    facets: dict[str, list[str]]


class TraitReader:
    def __init__(self, store: Store, artifacts: Artifacts) -> None:
        self._store, self._artifacts = store, artifacts
        self._known: dict[str, Traits] = {}
        self._known_until = 0.0

    def of(self, ids: Iterable[str]) -> dict[str, Traits]:
        """Ids that are not in the catalog are left out."""
        if time.monotonic() > self._known_until or len(self._known) > _CACHED:
            self.forget()
        known, wanted = self._known, set(ids)
        if missing := stored_products(self._store, [id for id in wanted if id not in known]):
            try:
                lexicon = self._artifacts.load(LEXICON, decode_lexicon) or Lexicon()
            except Unavailable as error:  # no reason to refuse an event: the next rebuild fills in the price tiers
                log.warning("learning without price tiers: %s", error)
                lexicon, known = Lexicon(), dict(known)  # a copy, so that these are not remembered
            known.update({id: _traits(product, lexicon) for id, product in missing.items()})
        return {id: known[id] for id in wanted if id in known}

    def forget(self) -> None:
        self._known, self._known_until = {}, time.monotonic() + _CACHED_SECONDS


def _traits(product: Product, lexicon: Lexicon) -> Traits:
    facets = facets_and_options(product)[0]
    priced = cast(Entry, _Priced(enrichment.price(product), facets))
    rank, tier = lexicon.price_rank(priced), lexicon.price_tier(priced)
    lists = {facet: facets.get(facet, []) for facet in ("category", "brand", "tags")}
    lists["features"] = [feature for feature in product.features if len(feature) <= _LONGEST_FEATURE]
    lists["tier"] = [tier] if tier else []
    return Traits(
        values=tuple(f"{facet}={value}" for facet, values in lists.items() for value in values[:_MOST_VALUES]),
        thrift=None if rank is None else min(1 - rank + enrichment.discount(product), 1),
        quality=min(max((enrichment.quality(product) - 0.6) / 0.4, 0), 1) if product.rating else None,
    )
