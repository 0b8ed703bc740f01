"""`/search`."""

from typing import Annotated

from fastapi import APIRouter, Query

from shopseek.search.reply import SearchReply
from shopseek.search.request import SearchRequest
from shopseek.shop import Shop

from ..web.dependencies import TheCaller, TheShop
from .parameters import SearchParameters

router = APIRouter(tags=["search"])


@router.post("/search")
def search(request: SearchRequest, shop: TheShop, caller: TheCaller) -> SearchReply:
    caller.require_shopper(request.user_id)
    return shop.pipeline.search(request)


@router.get("/search")
def search_by_address(
    parameters: Annotated[SearchParameters, Query()], shop: TheShop, caller: TheCaller
) -> SearchReply:
    return search(parameters.request(), shop, caller)


def ready(shop: Shop) -> None:
    """A real search, so a healthy instance is also a warm one."""
    shop.pipeline.search(SearchRequest(query="health check", limit=1, track=False))
