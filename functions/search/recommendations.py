"""A personal feed, similar products and products bought together."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query
from pydantic import Field

from shopseek import limits
from shopseek.model.base import Id
from shopseek.recommendations.recommender import Wanted
from shopseek.recommendations.replies import Recommendations

from ..web.dependencies import TheCaller, TheShop
from .parameters import FilterParameters

router = APIRouter(tags=["discovery"])


class RecommendationParameters(FilterParameters):
    limit: int = Field(10, ge=1, le=limits.PAGE_SIZE)
    user_id: Id | None = None
    session_id: Id | None = None
    exclude: list[Id] = Field([], max_length=limits.FILTER_VALUES, description="Product ids; repeat it for several.")


async def _wanted(given: Annotated[RecommendationParameters, Query()], caller: TheCaller) -> Wanted:
    caller.require_shopper(given.user_id)
    return Wanted(given.limit, given.filters(), tuple(given.exclude), given.user_id, given.session_id)


TheWanted = Annotated[Wanted, Depends(_wanted)]


@router.get("/recommendations")
def feed(wanted: TheWanted, shop: TheShop) -> Recommendations:
    """For this shopper, without what they have bought. Popular products when nothing is known of them."""
    return shop.recommender.feed(wanted)


@router.get("/products/{id:path}/similar")
def similar(id: str, wanted: TheWanted, shop: TheShop) -> Recommendations:
    return shop.recommender.similar(id, wanted)


@router.get("/products/{id:path}/bought-together")
def bought_together(id: str, wanted: TheWanted, shop: TheShop) -> Recommendations:
    return shop.recommender.bought_together(id, wanted)
