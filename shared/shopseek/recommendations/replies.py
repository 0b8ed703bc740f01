"""What the recommendation routes answer."""

from ..model.base import Reply
from ..model.product import PublicProduct


class Recommendation(Reply):
    product: PublicProduct
    score: float
    reason: str


class Recommendations(Reply):
    results: list[Recommendation]
    personalized: bool = False
    degraded: list[str] = []
