"""Behaviour as a search sees it: signals before it ranks, and the log after it has answered.

That is one read of the store, for a known shopper, and one write. Both are optional steps.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from heapq import nlargest

import numpy as np

from ..artifacts import Artifacts
from ..backends.index.entry import label
from ..query.analysis import Analyser
from ..query.query import Query
from ..ranking.overlap import Floats
from ..ranking.signals import Signals, Taste
from ..search.reply import SearchReply
from ..search.request import SearchRequest
from ..steps import Steps
from . import nightly
from .collaborative import COLLABORATIVE, Collaborative
from .engagement import ENGAGEMENT, Engagement
from .events import DAY, WEIGHTS, Search
from .ingest import Events
from .profile import Profile, interest

_FAVOURS = {"brand": 3.0, "category": 1.5, "tags": 1.0}  # what an affinity of 1 adds to the engine's score
_FAVOURED_VALUES, _FAVOURED_PRODUCTS, _PRODUCT_FAVOUR = 2, 8, 3.0
_HALF_INTEREST = 2.0
_HISTORY_HALF_LIFE = 120 * DAY
_FAINT_PREDICTION = 0.02  # a best prediction near this is little more than chance, and is not scaled up to 1
_NO_MODEL, _NO_ENGAGEMENT = Collaborative(), Engagement()


@dataclass(frozen=True)
class Observer:
    events: Events
    artifacts: Artifacts
    timeout_ms: int | None  # for the store, when it is across a network

    def profiles(self, user_id: str | None, session_id: str | None, steps: Steps) -> Callable[[], list[Profile] | None]:
        """Starts the read, and returns what waits for it."""
        if not user_id and not session_id:
            return list
        return steps.start("profile", partial(self.events.shoppers.profiles, user_id, session_id), self.timeout_ms)

    def signals(self, query: Query, analyser: Analyser, profiles: Sequence[Profile] | None, steps: Steps) -> Signals:
        load = partial(nightly.load, self.artifacts, ENGAGEMENT, Engagement)
        engagement = (steps.run("engagement", load) if query.terms else None) or _NO_ENGAGEMENT
        shares, chosen = engagement.choices(analyser, {query.typed, query.corrected})
        return Signals(shares, chosen, taste_of(profiles, self.model(steps), time.time()) if profiles else None)

    def model(self, steps: Steps) -> Collaborative:
        load = partial(nightly.load, self.artifacts, COLLABORATIVE, Collaborative)
        return steps.run("recommendations", load) or _NO_MODEL

    def log(
        self,
        request: SearchRequest,
        reply: SearchReply,
        steps: Steps,
        *,
        snapshot: bytes | None = None,
        trial: str | None = None,
    ) -> None:
        search = Search(
            at=(now := time.time()),
            received=now,
            user_id=request.user_id,
            session_id=request.session_id,
            query_id=reply.query_id,
            query=request.query,
            total=reply.total,
            offset=request.offset,
            shown=tuple(result.product.id for result in reply.results),
            took_ms=reply.took_ms,
            snapshot=snapshot,
            trial=trial,
        )
        steps.run("log", partial(self.events.log, search), self.timeout_ms)


def history_of(profile: Profile, ids: Iterable[str], now: float) -> dict[str, float]:
    """As the collaborative model takes it: each product by its latest touch, a purchase now being 1."""
    latest = ((id, *profile.touches[id][0]) for id in ids)
    heaviest = WEIGHTS["purchase"]
    return {id: (0.4 + 0.6 * WEIGHTS[t] / heaviest) * 2 ** ((at - now) / _HISTORY_HALF_LIFE) for id, at, t in latest}


def scaled(predictions: Floats) -> Floats:
    return predictions / (float(predictions.max(initial=0)) + _FAINT_PREDICTION)


def taste_of(profiles: Sequence[Profile], model: Collaborative, now: float) -> Taste:
    """Of a user, a session, or both until the one is merged into the other."""
    affinities: dict[str, dict[str, float]] = defaultdict(dict)
    history: dict[str, float] = {}
    for profile in profiles:
        history |= history_of(profile, profile.strongest, now)
        for value, affinity in profile.affinities(now).items():
            facet, _, name = value.partition("=")
            affinities[facet][name] = max(affinity, affinities[facet].get(name, 0))
    predictions = scaled(model.predict(history))
    touches = profiles[0].touches if len(profiles) == 1 else profiles[1].touches | profiles[0].touches

    def interest_in(id: str) -> float:
        weight = interest(touches[id], now) if id in touches else 0
        return weight / (weight + _HALF_INTEREST)

    def predicted(ids: Sequence[str]) -> Floats:
        rows = np.array([model.rows.get(id, -1) for id in ids], np.int64)
        return (predictions[rows] * (rows >= 0)).clip(min=0) if len(predictions) else np.zeros(len(ids))

    favours = {label("id", id): _PRODUCT_FAVOUR for id in nlargest(_FAVOURED_PRODUCTS, history, history.__getitem__)}
    for facet, favour in _FAVOURS.items():
        liked = nlargest(_FAVOURED_VALUES, affinities[facet].items(), key=lambda item: item[1])
        favours |= {label(facet, name): favour * affinity**0.5 for name, affinity in liked}
    return Taste(
        affinities=affinities,
        certainty=max(profile.certainty(now) for profile in profiles),
        price_sensitivity=profiles[0].price_sensitivity,
        quality_preference=profiles[0].quality_preference,
        interest=interest_in,
        bought=lambda id: any(type == "purchase" for _, type in touches.get(id, ())),
        predicted=predicted,
        favours=favours,
    )
