"""Recommendations: a personal feed, similar products and products bought together.

Each gathers candidates from the collaborative model, from the vectors of products and, if those are too few, from
what is popular. A new product has no place in the model and is found by its vector. All are in stock and pass the
filters, and each gives the reason that counted most.
"""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import nlargest

import numpy as np

from ..backends.index import Generations, Index
from ..errors import NotFound
from ..model.entry import Entry
from ..model.product import CATEGORY_SEPARATOR, PublicProduct
from ..model.retrieval import AnyOf, Near, Retrieval
from ..model.vectors import cosines, quantise, unit_vectors
from ..personalisation.personaliser import Personaliser
from ..personalisation.taste import history_of, scaled, taste_of
from ..query.lexicon import Lexicon
from ..query.query import Query
from ..ranking.candidates import Candidates
from ..ranking.features import behaviour, commerce
from ..ranking.overlap import Floats, floats
from ..ranking.signals import Signals
from ..search.context import QueryContexts
from ..search.request import Filters
from ..steps import Steps
from .replies import Recommendation, Recommendations

_SPARE, _SEEDS, _FLOOR = 40, 5, 0.05
_DEMAND_POWER, _DEMAND_SHARE = 0.15, 0.05


@dataclass(frozen=True)
class Wanted:
    limit: int = 10
    filters: Filters = field(default_factory=Filters)
    exclude: tuple[str, ...] = ()
    user_id: str | None = None
    session_id: str | None = None


@dataclass(frozen=True)
class _Shelf:
    """The products that one request may be given."""

    index: Index | None
    lexicon: Lexicon
    base: Retrieval

    def product(self, id: str) -> Entry:
        if not self.index or not (entry := self.index.get([id]).get(id)):
            raise NotFound("no product on sale has this id", "id")
        return entry

    def among(self, ids: Iterable[str]) -> list[Entry]:
        only = AnyOf.of("id", ids)
        return self._found(scope=(*self.base.scope, only), depth=len(only.values)) if only.values else []

    def near(self, vector: bytes) -> list[Entry]:
        return self._found(near=Near(vector, self.base.depth, _FLOOR)) if vector else []

    def popular(self, category: str | None = None) -> list[Entry]:
        return self._found(scope=(*self.base.scope, AnyOf.of("category", [category]))) if category else self._found()

    def candidates(self, entries: Iterable[Entry], signals: Signals | None = None) -> Candidates:
        distinct = list({entry.id: entry for entry in entries}.values())
        return Candidates(Query(), distinct, self.lexicon, time.time(), signals=signals or Signals())

    def _found(self, **changes: object) -> list[Entry]:
        found = self.index.retrieve(replace(self.base, **changes)) if self.index else None  # type: ignore[arg-type]
        return [*found.extra_candidates, *found.entries] if found else []


@dataclass(frozen=True)
class Recommender:
    generations: Generations
    contexts: QueryContexts
    personaliser: Personaliser

    def feed(self, wanted: Wanted) -> Recommendations:
        steps, now = Steps(), time.time()
        profiles = self.personaliser.profiles(wanted.user_id, wanted.session_id, steps)() or []
        bought = {id for profile in profiles for id in profile.purchases()}
        shelf = self._shelf(wanted, bought, steps)
        if not profiles or not shelf.index:
            candidates = shelf.candidates(shelf.popular())
            standing = candidates.each(entry.standing for entry in candidates.entries) / 4
            return _best(candidates, {"Popular in the shop.": standing}, wanted, steps)

        model = self.personaliser.model(steps)
        history = {id: w for profile in profiles for id, w in history_of(profile, profile.touches, now).items()}
        alike = scaled(model.predict(history)) * (model.recent_demand + 0.01) ** _DEMAND_POWER
        eligible = alike + _DEMAND_SHARE * model.recent_demand
        eligible[[model.rows[id] for id in (*bought, *wanted.exclude) if id in model.rows]] = 0
        seeds = shelf.index.get(nlargest(_SEEDS, history, history.__getitem__))
        centre = np.array([history[id] for id in seeds], np.float32) @ unit_vectors([e.vector for e in seeds.values()])
        entries = [*shelf.among(model.best(eligible, 2 * shelf.base.depth)), *shelf.near(quantise(centre))]
        if len(entries) < shelf.base.depth:
            entries += shelf.popular()

        candidates = shelf.candidates(entries, Signals(taste=taste_of(profiles, model, now)))
        rows = [model.rows.get(entry.id, -1) for entry in candidates.entries]
        evidence = min(float(alike.max(initial=0)), 1)  # content counts for more the less the model has to go on
        closest = np.max([candidates.zeros(), *(_closeness(seed, candidates) for seed in seeds.values())], axis=0)
        seen = candidates.each(entry.id in history for entry in candidates.entries)
        parts = {
            "Chosen by shoppers with a history like yours.": np.append(alike, 0)[rows],
            "Like something you looked at or bought.": (0.5 - 0.4 * evidence) * closest * (1 - seen),
            "You looked at this.": 0.2 * seen,
            "From brands and categories that you like.": 0.3 * candidates[behaviour.taste],
            "Popular in the shop.": _DEMAND_SHARE * np.append(model.recent_demand, 0)[rows] + _standing(candidates),
        }
        return _best(candidates, parts, wanted, steps, personalized=True)

    def similar(self, id: str, wanted: Wanted) -> Recommendations:
        shelf = self._shelf(wanted, {id}, steps := Steps())
        product, model = shelf.product(id), self.personaliser.model(steps)
        linked = model.best(scaled(model.predict({id: 1})), _SPARE)
        candidates = shelf.candidates([*shelf.near(product.vector), *shelf.popular(product.category)])
        entries = candidates.entries
        same = candidates.each(bool(product.category) and entry.category == product.category for entry in entries)
        prices = candidates.each(_price_likeness(product.price, entry.price) for entry in entries)
        parts = {
            "Similar to this product.": _closeness(product, candidates) + 0.1 * prices,
            "In the same category.": 0.25 * same,
            "Chosen by the same shoppers.": 0.15 * candidates.each(linked.get(entry.id, 0) for entry in entries),
            "Popular in the shop.": _standing(candidates),
        }
        return _best(candidates, parts, wanted, steps)

    def bought_together(self, id: str, wanted: Wanted) -> Recommendations:
        """Until orders say otherwise, related products of another kind: a sleeve for a laptop, not a second laptop."""
        shelf = self._shelf(wanted, {id}, steps := Steps())
        product, model = shelf.product(id), self.personaliser.model(steps)
        together = model.best(model.predict({id: 1}, model.together), shelf.base.depth)
        entries = shelf.among(together)
        if len(entries) < wanted.limit:
            department = (product.category or "").partition(CATEGORY_SEPARATOR)[0]
            related = [*shelf.near(product.vector), *(shelf.popular(department) if department else ())]
            entries += [entry for entry in related if entry.kinds.split()[:1] != product.kinds.split()[:1]]
        candidates = shelf.candidates(entries)
        ordered = candidates.each(together.get(entry.id, 0) for entry in candidates.entries)
        parts = {
            "Often bought together.": (ordered > 0) + ordered,
            "Related to this product.": (ordered == 0)
            * (0.8 * _closeness(product, candidates) + _standing(candidates)),
        }
        return _best(candidates, parts, wanted, steps)

    def _shelf(self, wanted: Wanted, without: Iterable[str], steps: Steps) -> _Shelf:
        index = self.generations.serving()
        context = self.contexts.get(index, steps)
        lexicon, hidden = context.interpreter.lexicon, context.settings.hidden_everywhere()
        left_out = AnyOf.of("id", {*without, *wanted.exclude, *hidden}, negated=True)
        scope = (
            AnyOf.of("in_stock", ["true"]),
            *wanted.filters.conditions(lexicon),
            *[left_out] * bool(left_out.values),
        )
        return _Shelf(index, lexicon, Retrieval(scope=scope, depth=wanted.limit + _SPARE))


def _closeness(product: Entry, candidates: Candidates) -> Floats:
    return floats(cosines(product.vector, [entry.vector for entry in candidates.entries])).clip(min=0)


def _standing(candidates: Candidates) -> Floats:
    return 0.03 * candidates[commerce.popularity] + 0.02 * candidates[commerce.quality]


def _price_likeness(one: float | None, other: float | None) -> float:
    return min(one, other) / max(one, other) if one and other else 0


def _best(
    candidates: Candidates, parts: Mapping[str, Floats], wanted: Wanted, steps: Steps, *, personalized: bool = False
) -> Recommendations:
    """`parts` are the terms of the score, each under the reason that it stands for."""
    reasons: Sequence[str] = list(parts)
    terms = np.array(list(parts.values()))
    scores = terms.sum(axis=0).round(6).tolist()
    order = sorted(range(len(scores)), key=lambda at: (-scores[at], candidates.entries[at].id))[: wanted.limit]
    results = [
        Recommendation(
            product=PublicProduct.model_validate_json(candidates.entries[at].product),
            score=round(scores[at], 4),
            reason=reasons[int(terms[:, at].argmax())],
        )
        for at in order
    ]
    return Recommendations(results=results, personalized=personalized, degraded=steps.degraded)
