"""From a shopper's profile to the `Taste` that ranking and recommendations read."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import nlargest

import numpy as np

from ..model.entry import label
from ..model.events import DAY, WEIGHTS
from ..model.profile import Profile
from ..ranking.overlap import Floats
from ..ranking.signals import Taste
from ..shoppers.affinities import interest
from .collaborative import Collaborative

_BOOSTS = {"brand": 3.0, "category": 1.5, "tags": 1.0}  # what an affinity of 1 adds to the retrieval score
_BOOSTED_VALUES, _BOOSTED_PRODUCTS, _PRODUCT_BOOST = 2, 8, 3.0
_INTEREST_HALF_SATURATION = 2.0
_HISTORY_HALF_LIFE = 120 * DAY
_PREDICTION_SMOOTHING = 0.02  # damps scaling, so that a top prediction near chance level is not scaled up to 1


def history_of(profile: Profile, ids: Iterable[str], now: float) -> dict[str, float]:
    """The collaborative model's input: each product weighted by its latest interaction. A purchase just now is 1."""
    latest = ((id, *profile.touches[id][0]) for id in ids)
    max_weight = WEIGHTS["purchase"]
    return {id: (0.4 + 0.6 * WEIGHTS[t] / max_weight) * 2 ** ((at - now) / _HISTORY_HALF_LIFE) for id, at, t in latest}


def scaled(predictions: Floats) -> Floats:
    return predictions / (float(predictions.max(initial=0)) + _PREDICTION_SMOOTHING)


def taste_of(profiles: Sequence[Profile], model: Collaborative, now: float) -> Taste:
    """`profiles` holds a user's, a session's, or both until the session is merged into the user."""
    affinities: dict[str, dict[str, float]] = defaultdict(dict)
    history: dict[str, float] = {}
    for profile in profiles:
        history |= history_of(profile, profile.strongest, now)
        for value, affinity in profile.affinities(now).items():
            facet, _, name = value.partition("=")
            affinities[facet][name] = max(affinity, affinities[facet].get(name, 0))
    predictions = scaled(model.predict(history))
    interactions = profiles[0].touches if len(profiles) == 1 else profiles[1].touches | profiles[0].touches

    def interest_in(id: str) -> float:
        weight = interest(interactions[id], now) if id in interactions else 0
        return weight / (weight + _INTEREST_HALF_SATURATION)

    def predicted(ids: Sequence[str]) -> Floats:
        rows = np.array([model.rows.get(id, -1) for id in ids], np.int64)
        return (predictions[rows] * (rows >= 0)).clip(min=0) if len(predictions) else np.zeros(len(ids))

    boosts = {label("id", id): _PRODUCT_BOOST for id in nlargest(_BOOSTED_PRODUCTS, history, history.__getitem__)}
    for facet, boost in _BOOSTS.items():
        liked = nlargest(_BOOSTED_VALUES, affinities[facet].items(), key=lambda item: item[1])
        boosts |= {label(facet, name): boost * affinity**0.5 for name, affinity in liked}
    return Taste(
        affinities=affinities,
        certainty=max(profile.certainty(now) for profile in profiles),
        price_sensitivity=profiles[0].price_sensitivity,
        quality_preference=profiles[0].quality_preference,
        interest=interest_in,
        bought=lambda id: any(type == "purchase" for _, type in interactions.get(id, ())),
        predicted=predicted,
        boosts=boosts,
    )
