"""A shopper's profile: when they interacted with which products, and their affinities as of the last interaction."""

from collections import defaultdict
from operator import itemgetter

import msgspec

from .events import DAY, WEIGHTS, ActionType

BROWSING_HALF_LIFE, BUYING_HALF_LIFE = 8.5 * DAY, 60 * DAY
_VISIT_GAP_SECONDS = 1_800
_SMOOTHING = 1.0  # the weight of one click, so one click gives a certainty of 0.5
Interaction = tuple[int, ActionType]
Sums = tuple[float, float]  # time-decayed event weights: from browsing, and from buying


class Profile(msgspec.Struct, frozen=True, omit_defaults=True, gc=False):
    touches: dict[str, list[Interaction]] = {}  # interactions by product id, the latest first
    strongest: list[str] = []  # the products that say most about the shopper now
    sessions: dict[str, float] = {}  # by session id: when the shopper first signed in from it
    at: int = 0
    total: Sums = (0, 0)
    values: dict[str, Sums] = {}
    price_sensitivity: float | None = None
    quality_preference: float | None = None
    summary: str | None = None
    interests: list[str] = []

    def affinities(self, now: float) -> dict[str, float]:
        """From 0 to 1, strongest first: the share of the shopper's decayed event weight on each `facet=value`."""
        total = decayed(self.total, now - self.at) + _SMOOTHING
        browsing, buying = (decayed(unit, now - self.at) / total for unit in ((1, 0), (0, 1)))
        shares = [(value, sums[0] * browsing + sums[1] * buying) for value, sums in self.values.items()]
        return dict(sorted(shares, key=itemgetter(1), reverse=True))

    def certainty(self, now: float) -> float:
        total = decayed(self.total, now - self.at)
        return total / (total + _SMOOTHING)

    def latest_visit(self) -> dict[str, float]:
        """Event weight by product id, since the last gap of over half an hour."""
        weights, later = defaultdict[str, float](float), self.at
        for at, type, id in sorted(
            ((*interaction, id) for id, interactions in self.touches.items() for interaction in interactions),
            reverse=True,
        ):
            if later - at > _VISIT_GAP_SECONDS:
                break
            weights[id], later = weights[id] + WEIGHTS[type], at
        return weights

    def purchases(self) -> dict[str, int]:
        counts = ((id, sum(type == "purchase" for _, type in history)) for id, history in self.touches.items())
        return {id: count for id, count in counts if count}


def decayed(sums: Sums, seconds: float) -> float:
    seconds = max(seconds, 0)
    return float(sums[0] * 2 ** (-seconds / BROWSING_HALF_LIFE) + sums[1] * 2 ** (-seconds / BUYING_HALF_LIFE))
