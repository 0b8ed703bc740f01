"""`/trending`."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from shopseek import limits
from shopseek.shop import Shop
from shopseek.trending.replies import TrendingReply, Window

from ..web.dependencies import TheShop

router = APIRouter(tags=["discovery"])


@router.get("/trending")
def trending(
    shop: TheShop,
    response: Response,
    window: Window = "24h",
    category: Annotated[str | None, Query(max_length=limits.QUERY_CHARACTERS)] = None,
    limit: Annotated[int, Query(ge=1, le=limits.PAGE_SIZE)] = 10,
) -> TrendingReply:
    """What is rising against its own baseline. The reply is the same for every shopper, so it may be cached."""
    response.headers["Cache-Control"] = "public, max-age=60"
    return shop.trending.get(window, category, limit)


def ready(shop: Shop) -> None:
    shop.trending.get("24h", None, 1)
