"""A shopper's profile: when they touched which products, and the affinities that follow from that.

The touches are a set, so adding one twice changes nothing and merging two histories is a union. Everything else is
worked out from them. A click is worth 1 and halves in 8.5 days; a purchase is worth 5 and halves in 60. The two sums
are kept apart, as of the last touch, so that they can be faded to any later moment without a write.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import nlargest
from operator import itemgetter

import msgspec

from .events import DAY, WEIGHTS, ActionType
from .traits import Traits

BROWSING_HALF_LIFE, BUYING_HALF_LIFE = 8.5 * DAY, 60 * DAY
_TELLING_PRODUCTS = 60  # affinities come from this many, which bounds the catalog reads for one event
_VALUES_A_FACET, _MOST_PURCHASES, _MOST_OF_A_TYPE = 12, 12, 3
_TOUCH_BYTES, _ROOM_BYTES = 26, 150_000
_PAUSE_SECONDS = 1_800
_DOUBT = 1.0  # one click is half-way to certainty

Touch = tuple[int, ActionType]
Sums = tuple[float, float]  # from browsing, and from buying


class Profile(msgspec.Struct, frozen=True, omit_defaults=True, gc=False):
    touches: dict[str, list[Touch]] = {}  # by product; for each, the latest first
    strongest: list[str] = []  # the products that say most about the shopper now
    sessions: dict[str, float] = {}  # when the shopper first signed in from each
    at: int = 0
    total: Sums = (0, 0)
    values: dict[str, Sums] = {}
    price_sensitivity: float | None = None
    quality_preference: float | None = None
    summary: str | None = None
    interests: list[str] = []

    def affinities(self, now: float) -> dict[str, float]:
        """From 0 to 1, strongest first: the share of the shopper's attention that went to each `facet=value`."""
        total = faded(self.total, now - self.at) + _DOUBT
        browsing, buying = (faded(unit, now - self.at) / total for unit in ((1, 0), (0, 1)))
        shares = [(value, sums[0] * browsing + sums[1] * buying) for value, sums in self.values.items()]
        return dict(sorted(shares, key=itemgetter(1), reverse=True))

    def certainty(self, now: float) -> float:
        total = faded(self.total, now - self.at)
        return total / (total + _DOUBT)

    def latest_visit(self) -> dict[str, float]:
        """Attention by product, since the last pause of half an hour."""
        weights, later = defaultdict[str, float](float), self.at
        for at, type, id in sorted(((*touch, id) for id, own in self.touches.items() for touch in own), reverse=True):
            if later - at > _PAUSE_SECONDS:
                break
            weights[id], later = weights[id] + WEIGHTS[type], at
        return weights

    def purchases(self) -> dict[str, int]:
        counts = ((id, sum(type == "purchase" for _, type in touches)) for id, touches in self.touches.items())
        return {id: count for id, count in counts if count}


def faded(sums: Sums, seconds: float) -> float:
    seconds = max(seconds, 0)
    return float(sums[0] * 2 ** (-seconds / BROWSING_HALF_LIFE) + sums[1] * 2 ** (-seconds / BUYING_HALF_LIFE))


def interest(touches: Iterable[Touch], now: float) -> float:
    return sum(_sums(touches, now))


def with_touches(profile: Profile, added: Iterable[tuple[str, Touch]], oldest: float) -> Profile:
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


def _latest(touches: Iterable[Touch], oldest: float) -> list[Touch]:
    kept, counts = [], dict.fromkeys(WEIGHTS, 0)
    for at, type in sorted(touches, reverse=True):
        counts[type] += 1
        if at >= oldest and counts[type] <= (_MOST_PURCHASES if type == "purchase" else _MOST_OF_A_TYPE):
            kept.append((at, type))
    return kept


def _sums(touches: Iterable[Touch], now: float) -> Sums:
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
