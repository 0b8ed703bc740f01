"""`/search/image`, and products that look like another."""

from typing import Annotated

from fastapi import APIRouter, Query

from shopseek.photos.search import PhotoRequest, by_photo, looking_like
from shopseek.search.reply import SearchReply

from ..web.dependencies import TheCaller, TheShop
from .parameters import SearchParameters

router = APIRouter(tags=["search"])


@router.post("/search/image")
def search_by_photo(request: PhotoRequest, shop: TheShop, caller: TheCaller) -> SearchReply:
    """`query` may add to the photo: "but cheaper", "in red"."""
    caller.require_shopper(request.user_id)
    return by_photo(shop.pipeline, shop.photos, request.sent_by(caller))


@router.get("/products/{id:path}/looks-similar")
def looks_similar(
    id: str, parameters: Annotated[SearchParameters, Query()], shop: TheShop, caller: TheCaller
) -> SearchReply:
    """Takes the parameters of `GET /search`, and is never logged as a search."""
    request = parameters.request().model_copy(update={"track": False})
    caller.require_shopper(request.user_id)
    return looking_like(shop.pipeline, shop.photos, id, request.sent_by(caller))
