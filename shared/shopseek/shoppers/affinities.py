"""A shopper's profile: when they touched which products, and the affinities that follow from that.

The touches are a set, so adding one twice changes nothing and merging two histories is a union. Everything else is
worked out from them. A click is worth 1 and halves in 8.5 days; a purchase is worth 5 and halves in 60. The two sums
are kept apart, as of the last touch, so that they can be faded to any later moment without a write.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import nlargest

import msgspec

from ..model.events import WEIGHTS
from ..model.profile import BROWSING_HALF_LIFE, BUYING_HALF_LIFE, Interaction, Profile, Sums
from .traits import Traits

_TELLING_PRODUCTS = 60  # affinities come from this many, which bounds the catalog reads for one event
_VALUES_A_FACET, _MOST_PURCHASES, _MOST_OF_A_TYPE = 12, 12, 3
_TOUCH_BYTES, _ROOM_BYTES = 26, 150_000


def interest(touches: Iterable[Interaction], now: float) -> float:
    return sum(_sums(touches, now))


def with_interactions(profile: Profile, added: Iterable[tuple[str, Interaction]], oldest: float) -> Profile:
    """Only the last few of each type count, so a hundred clicks on a product say no more than three."""
    merged = defaultdict(set, {id: set(touches) for id, touches in profile.touches.items()})
    for id, touch in added:
        merged[id].add(touch)
    kept = {id: latest for id, touches in merged.items() if (latest := _latest(touches, oldest))}
    at, room = max((touches[0][0] for touches in kept.values()), default=0), _ROOM_BYTES
    touches = {}
    for id in sorted(kept, key=lambda id: (-interest(kept[id], at), id)):
        if (room := room - len(id.encode()) - _TOUCH_BYTES * len(kept[id])) < 0:
            break
        touches[id] = kept[id]
    newest = sorted(touches, key=lambda id: -touches[id][0][0])[:10]  # however faint beside years of orders
    strongest = list(dict.fromkeys([*list(touches)[:_TELLING_PRODUCTS], *newest]))
    return msgspec.structs.replace(profile, touches=touches, strongest=strongest, at=at)


def with_affinities(profile: Profile, traits: Mapping[str, Traits]) -> Profile:
    sums = {id: _sums(profile.touches[id], profile.at) for id in profile.strongest if id in traits}
    by_facet: dict[str, dict[str, list[Sums]]] = defaultdict(lambda: defaultdict(list))
    for id, pair in sums.items():
        for value in traits[id].values:
            by_facet[value.partition("=")[0]][value].append(pair)
    values: dict[str, Sums] = {}
    for parts in by_facet.values():
        added = ((value, _added(pairs)) for value, pairs in parts.items())
        values.update(nlargest(_VALUES_A_FACET, added, key=lambda item: sum(item[1])))
    return msgspec.structs.replace(
        profile,
        total=_added(sums.values()),
        values=values,
        price_sensitivity=_mean((traits[id].thrift, sum(pair)) for id, pair in sums.items()),
        quality_preference=_mean((traits[id].quality, sum(pair)) for id, pair in sums.items()),
    )


def _latest(touches: Iterable[Interaction], oldest: float) -> list[Interaction]:
    kept, counts = [], dict.fromkeys(WEIGHTS, 0)
    for at, type in sorted(touches, reverse=True):
        counts[type] += 1
        if at >= oldest and counts[type] <= (_MOST_PURCHASES if type == "purchase" else _MOST_OF_A_TYPE):
            kept.append((at, type))
    return kept


def _sums(touches: Iterable[Interaction], now: float) -> Sums:
    browsing = buying = 0.0
    for at, type in touches:
        if type == "purchase":
            buying += WEIGHTS[type] * 2 ** (min(at - now, 0) / BUYING_HALF_LIFE)
        else:
            browsing += WEIGHTS[type] * 2 ** (min(at - now, 0) / BROWSING_HALF_LIFE)
    return browsing, buying


def _added(pairs: Iterable[Sums]) -> Sums:
    browsing, buying = map(sum, zip((0.0, 0.0), *pairs, strict=True))
    return round(browsing, 3), round(buying, 3)


def _mean(weighted: Iterable[tuple[float | None, float]]) -> float | None:
    known = [(value, weight) for value, weight in weighted if value is not None]
    total = sum(weight for _, weight in known)
    return round(sum(value * weight for value, weight in known) / total, 3) if total else None
