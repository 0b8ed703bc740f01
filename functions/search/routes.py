"""`/search`."""

from fastapi import APIRouter, Request, Response

from shopseek.conversation.messages import TurnReply, TurnRequest
from shopseek.conversation.turns import take_turn
from shopseek.search.reply import SearchReply
from shopseek.search.request import SearchRequest
from shopseek.shop import Shop
from shopseek.steps import Steps

from ..web.dependencies import TheCaller, TheShop, run_on_loop_or_thread
from .parameters import SearchParameters

router = APIRouter(tags=["search"])


@router.post("/search")
async def search(request: TurnRequest, shop: TheShop, caller: TheCaller) -> TurnReply:
    caller.require_shopper(request.user_id)
    request = request.sent_by(caller)
    return await run_on_loop_or_thread(shop, lambda: take_turn(shop.pipeline, shop.chat_for("conversation"), request))


@router.get("/search", operation_id="search_by_address_search_get", openapi_extra=SearchParameters.documented())
async def search_by_url(http: Request, shop: TheShop, caller: TheCaller, response: Response) -> SearchReply:
    """Browsers and CDNs may cache the reply when the search names no shopper and sets `track=false`."""
    request = SearchParameters.parsed(http.query_params).request().sent_by(caller)
    caller.require_shopper(request.user_id)
    reply = await run_on_loop_or_thread(shop, lambda: shop.pipeline.search(request))
    private = request.track or request.user_id or request.session_id or request.is_admin or reply.degraded
    response.headers["Cache-Control"] = "no-store" if private else "public, max-age=30"
    return reply


def ready(shop: Shop) -> None:
    """Run a real search with a typo in it, so that the health check also warms the instance."""
    with shop.artifacts.pinned_versions():
        shop.pipeline.run(SearchRequest(query="health chekc"), Steps())
