"""`/search`."""

from typing import Annotated

from fastapi import APIRouter, Query

from shopseek.conversation.messages import TurnReply, TurnRequest
from shopseek.conversation.turns import take_turn
from shopseek.search.reply import SearchReply
from shopseek.search.request import SearchRequest
from shopseek.shop import Shop

from ..web.dependencies import TheCaller, TheShop
from .parameters import SearchParameters

router = APIRouter(tags=["search"])


@router.post("/search")
def search(request: TurnRequest, shop: TheShop, caller: TheCaller) -> TurnReply:
    caller.require_shopper(request.user_id)
    return take_turn(shop.pipeline, shop.chat, request)


@router.get("/search")
def search_by_address(
    parameters: Annotated[SearchParameters, Query()], shop: TheShop, caller: TheCaller
) -> SearchReply:
    request = parameters.request()
    caller.require_shopper(request.user_id)
    return shop.pipeline.search(request)


def ready(shop: Shop) -> None:
    """A real search, so a healthy instance is also a warm one."""
    shop.pipeline.search(SearchRequest(query="health check", limit=1, track=False))
