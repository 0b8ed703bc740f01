"""A personal feed, similar products and products bought together."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query
from pydantic import Field

from shopseek import limits
from shopseek.model.base import Id
from shopseek.recommendations.recommender import RecommendationRequest
from shopseek.recommendations.replies import Recommendations

from ..web.dependencies import TheCaller, TheShop
from .parameters import FilterParameters

router = APIRouter(tags=["discovery"])


class RecommendationParameters(FilterParameters):
    limit: int = Field(10, ge=1, le=limits.PAGE_SIZE)
    user_id: Id | None = None
    session_id: Id | None = None
    exclude: list[Id] = Field([], max_length=limits.FILTER_VALUES, description="Product ids; repeat it for several.")


async def _request(
    parameters: Annotated[RecommendationParameters, Query()], caller: TheCaller
) -> RecommendationRequest:
    caller.require_shopper(parameters.user_id)
    return RecommendationRequest(
        parameters.limit,
        parameters.filters(),
        tuple(parameters.exclude),
        parameters.user_id,
        parameters.session_id,
        caller.is_admin,
    )


TheRequest = Annotated[RecommendationRequest, Depends(_request)]


@router.get("/recommendations")
def feed(request: TheRequest, shop: TheShop) -> Recommendations:
    """The shopper's feed, without products that they have bought. An unknown shopper gets popular products."""
    return shop.recommender.feed(request)


@router.get("/products/{id:path}/similar")
def similar(id: str, request: TheRequest, shop: TheShop) -> Recommendations:
    return shop.recommender.similar(id, request)


@router.get("/products/{id:path}/bought-together")
def bought_together(id: str, request: TheRequest, shop: TheShop, top_up: bool = True) -> Recommendations:
    """Products from the same orders, topped up with related ones. With `top_up=false` the list may be empty."""
    return shop.recommender.bought_together(id, request, top_up=top_up)
