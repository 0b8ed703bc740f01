"""Suggestions as a shopper types: their own recent searches, popular queries, then categories, brands and products.

Each kind has a few places kept for it and takes those that the others leave. Near misses are looked for only when
nothing fits as typed. Everything comes from artifacts in memory, but for a known shopper's profile and searches.
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

from ..backends import nightly
from ..backends.artifacts import Artifacts
from ..backends.store import Store
from ..catalog import listing
from ..catalog.listing import Edits, Names
from ..events import daily
from ..events.queries import blocklist_filter, is_safe_to_show
from ..model.events import shopper_key
from ..model.profile import Profile
from ..search.merchandising import MerchandisingStore
from ..steps import Steps
from ..text.completions import Completions, words
from .popular import POPULAR, PopularQueries
from .replies import Suggestion, Suggestions

_SHORTEST, _CONSIDERED = 2, 24
_MID_QUERY = 0.05  # what a query's votes are worth when it does not begin with what was typed
_NO_QUERIES = PopularQueries()
Finder = Callable[[Completions], list[int]]
_words = lru_cache(maxsize=20_000)(words)


@dataclass(frozen=True)
class _Visitor:
    searches: list[daily.Searched] = field(default_factory=list)
    affinities: dict[str, float] = field(default_factory=dict)  # of `facet=value`, `id=` for products included


@dataclass(frozen=True)
class _Sources:
    names: Names
    edits: Edits
    popular: PopularQueries
    visitor: _Visitor
    hidden: set[str]

    def kinds(self, typed: Sequence[str], most: int, *, typos: bool) -> list[Iterator[Suggestion]]:
        """In the order that they are shown."""

        def find(completions: Completions) -> list[int]:
            return completions.find(typed, most, typos=typos)

        opening = " ".join(typed)
        return [self._queries(find, opening, typos), self._categories(find), self._brands(find), self._products(find)]

    def recent(self, typed: Sequence[str]) -> Iterator[Suggestion]:
        for text, total in ((searched.text, searched.total) for searched in self.visitor.searches):
            own = _words(text)
            if is_safe_to_show(text) and all(any(word.startswith(start) for word in own) for start in typed):
                unasked = total is None and any(next(kind, None) for kind in self.kinds(own, 1, typos=False))
                if total or unasked:
                    yield Suggestion(text=text, type="query", source="recent")

    def openers(self, most: int) -> Iterator[Suggestion]:
        """For an empty box when little is trending: the usual queries, the largest categories, the best sellers."""

        def first(completions: Completions) -> list[int]:
            return list(range(min(len(completions.texts), most)))

        return chain(self._queries(first, "", False), self._categories(first), self._products(first))

    def _queries(self, find: Finder, opening: str, typos: bool) -> Iterator[Suggestion]:
        texts, votes = self.popular.completions.texts, self.popular.votes
        opening = opening[:1] if typos else opening

        def worth(at: int) -> float:
            return votes[at] * (1 if " ".join(_words(texts[at])).startswith(opening) else _MID_QUERY)

        for at in sorted(find(self.popular.completions), key=worth, reverse=True):
            if any(
                self.edits.names.get(id, id in self.names.known)
                for id in self.popular.answers[at]
                if id not in self.hidden
            ):
                yield Suggestion(text=texts[at], type="query", source="popular")

    def _categories(self, find: Finder) -> Iterator[Suggestion]:
        paths = [self.edits.categories[at] for at in find(self.edits.completions["category"])]
        for path in sorted(paths, key=self._liking("category")):
            yield Suggestion(text=path.rpartition(" > ")[2], type="category", category=path)

    def _brands(self, find: Finder) -> Iterator[Suggestion]:
        brands = [self.edits.brands[at] for at in find(self.edits.completions["brand"])]
        yield from (Suggestion(text=brand, type="brand") for brand in sorted(brands, key=self._liking("brand")))

    def _products(self, find: Finder) -> Iterator[Suggestion]:
        listed, edited = self.names.completions, self.edits.completions["product"]
        found = {self.edits.ids[at]: edited.texts[at] for at in find(edited)}
        found |= {id: listed.texts[at] for at in find(listed) if (id := self.names.ids[at]) not in self.edits.names}
        for id in sorted((id for id in found if id not in self.hidden), key=self._liking("id")):
            yield Suggestion(text=found[id], type="product", product_id=id)

    def _liking(self, facet: str) -> Callable[[str], float]:
        return lambda value: -self.visitor.affinities.get(f"{facet}={value}", 0)


@dataclass(frozen=True)
class Autocomplete:
    store: Store
    artifacts: Artifacts
    merchandising: MerchandisingStore
    profiles: Callable[[str | None, str | None], list[Profile]]  # of a user and a session
    trending_queries: Callable[[int], list[str]]
    language: str
    timeout_ms: int | None  # for the store, when it is across a network

    def suggest(self, text: str, limit: int, user_id: str | None = None, session_id: str | None = None) -> Suggestions:
        steps, typed, timeout_ms = Steps(), words(text), self.timeout_ms
        known = (user_id or session_id) and steps.run("profile", lambda: self._visitor(user_id, session_id), timeout_ms)
        popular = steps.run("queries", lambda: nightly.load(self.artifacts, POPULAR, PopularQueries))
        settings = self.merchandising.serving()
        sources = _Sources(
            listing.load(self.artifacts, listing.NAMES, Names),
            listing.load(self.artifacts, listing.EDITS, Edits),
            popular or _NO_QUERIES,
            known or _Visitor(),
            settings.hidden_everywhere(),
        )
        allowed = blocklist_filter(settings.blocked_suggestions, self.language)
        if len(text.strip()) < _SHORTEST and text.isascii():
            trending = steps.run("trending", lambda: self.trending_queries(limit)) or []
            rising = (Suggestion(text=query, type="query", source="trending") for query in trending)
            kinds = [sources.recent(typed), rising, sources.openers(limit)]
            shown = _share(kinds, [(limit + 1) // 2, limit, 0], limit, allowed)
        else:
            places = [2, limit - limit // 4, 1, 1, limit] if sources.popular.votes else [2, 0, 2, 2, limit]
            for typos in (False, True):
                kinds = [sources.recent(typed), *sources.kinds(typed, limit + _CONSIDERED, typos=typos)]
                if shown := _share(kinds, places, limit, allowed) if typed else []:
                    break
        personal = bool(sources.visitor.affinities) or any(suggestion.source == "recent" for suggestion in shown)
        return Suggestions(suggestions=shown, personalized=personal, degraded=steps.degraded)

    def _visitor(self, user_id: str | None, session_id: str | None) -> _Visitor:
        affinities: dict[str, float] = {}
        for profile in self.profiles(user_id, session_id):
            affinities |= profile.affinities(time.time()) | {f"id={id}": 1.0 for id in profile.strongest}
        return _Visitor(daily.recent_searches(self.store, shopper_key(user_id, session_id) or ""), affinities)


def _share(
    kinds: Sequence[Iterator[Suggestion]], places: Sequence[int], limit: int, allowed: Callable[[str], bool]
) -> list[Suggestion]:
    """Each kind fills its places, and then, in turn, whatever is left. No text is shown twice."""
    chosen: list[list[Suggestion]] = [[] for _ in kinds]
    seen: set[tuple[str, ...]] = set()
    for quotas in (places, [limit] * len(kinds)):
        for kind, taken, quota in zip(kinds, chosen, quotas, strict=True):
            while len(taken) < quota and len(seen) < limit and (suggestion := next(kind, None)):
                if (key := tuple(_words(suggestion.text))) not in seen and allowed(suggestion.text):
                    seen.add(key)
                    taken.append(suggestion)
    return [suggestion for taken in chosen for suggestion in taken]
