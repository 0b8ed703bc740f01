"""Building a shopper's profile: their interactions with products, and the affinities derived from those.

Interactions are a set, so adding one twice changes nothing and merging two histories is a union. Everything else is
computed from them. A click has weight 1 and a half-life of 8.5 days; a purchase has weight 5 and a half-life of 60. The
browsing and buying sums are stored separately, as of the last interaction, so that they can be decayed to any later
time without a write.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import nlargest

import msgspec

from ..model.events import WEIGHTS
from ..model.profile import BROWSING_HALF_LIFE, BUYING_HALF_LIFE, Interaction, Profile, Sums
from .traits import Traits

_TOP_PRODUCTS = 60  # affinities come from this many products, which bounds the catalog reads for one event
_VALUES_PER_FACET, _MAX_PURCHASES, _MAX_PER_TYPE = 12, 12, 3
_INTERACTION_BYTES, _MAX_HISTORY_BYTES = 26, 150_000


def interest(interactions: Iterable[Interaction], now: float) -> float:
    return sum(_decayed_sums(interactions, now))


def with_interactions(profile: Profile, added: Iterable[tuple[str, Interaction]], oldest: float) -> Profile:
    """Only the last few interactions of each type are kept, so 100 clicks on a product count the same as three."""
    merged = defaultdict(set, {id: set(interactions) for id, interactions in profile.touches.items()})
    for id, interaction in added:
        merged[id].add(interaction)
    kept = {id: latest for id, interactions in merged.items() if (latest := _latest(interactions, oldest))}
    at, bytes_left = max((interactions[0][0] for interactions in kept.values()), default=0), _MAX_HISTORY_BYTES
    interactions = {}
    for id in sorted(kept, key=lambda id: (-interest(kept[id], at), id)):
        if (bytes_left := bytes_left - len(id.encode()) - _INTERACTION_BYTES * len(kept[id])) < 0:
            break
        interactions[id] = kept[id]
    newest = sorted(interactions, key=lambda id: -interactions[id][0][0])[
        :10
    ]  # included even if old orders outweigh them
    strongest = list(dict.fromkeys([*list(interactions)[:_TOP_PRODUCTS], *newest]))
    return msgspec.structs.replace(profile, touches=interactions, strongest=strongest, at=at)


def with_affinities(profile: Profile, traits: Mapping[str, Traits]) -> Profile:
    sums = {id: _decayed_sums(profile.touches[id], profile.at) for id in profile.strongest if id in traits}
    by_facet: dict[str, dict[str, list[Sums]]] = defaultdict(lambda: defaultdict(list))
    for id, pair in sums.items():
        for value in traits[id].values:
            by_facet[value.partition("=")[0]][value].append(pair)
    values: dict[str, Sums] = {}
    for parts in by_facet.values():
        totals = ((value, _total(pairs)) for value, pairs in parts.items())
        values.update(nlargest(_VALUES_PER_FACET, totals, key=lambda item: sum(item[1])))
    return msgspec.structs.replace(
        profile,
        total=_total(sums.values()),
        values=values,
        price_sensitivity=_weighted_mean((traits[id].price_sensitivity, sum(pair)) for id, pair in sums.items()),
        quality_preference=_weighted_mean((traits[id].quality, sum(pair)) for id, pair in sums.items()),
    )


def _latest(interactions: Iterable[Interaction], oldest: float) -> list[Interaction]:
    kept, counts = [], dict.fromkeys(WEIGHTS, 0)
    for at, type in sorted(interactions, reverse=True):
        counts[type] += 1
        if at >= oldest and counts[type] <= (_MAX_PURCHASES if type == "purchase" else _MAX_PER_TYPE):
            kept.append((at, type))
    return kept


def _decayed_sums(interactions: Iterable[Interaction], now: float) -> Sums:
    browsing = buying = 0.0
    for at, type in interactions:
        if type == "purchase":
            buying += WEIGHTS[type] * 2 ** (min(at - now, 0) / BUYING_HALF_LIFE)
        else:
            browsing += WEIGHTS[type] * 2 ** (min(at - now, 0) / BROWSING_HALF_LIFE)
    return browsing, buying


def _total(pairs: Iterable[Sums]) -> Sums:
    browsing, buying = map(sum, zip((0.0, 0.0), *pairs, strict=True))
    return round(browsing, 3), round(buying, 3)


def _weighted_mean(weighted: Iterable[tuple[float | None, float]]) -> float | None:
    known = [(value, weight) for value, weight in weighted if value is not None]
    total = sum(weight for _, weight in known)
    return round(sum(value * weight for value, weight in known) / total, 3) if total else None
