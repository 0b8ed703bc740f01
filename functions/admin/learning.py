"""`/models` and `/rerank`."""

from typing import Annotated

from fastapi import APIRouter, Path

from shopseek.learning.rankers import ModelList
from shopseek.search.rerank import RerankReply, RerankRequest, rerank

from ..web.dependencies import ADMIN_ONLY, TheShop

router = APIRouter(tags=["learning"], dependencies=ADMIN_ONLY)


@router.get("/models")
def list_models(shop: TheShop) -> ModelList:
    return shop.rankers.listing()


@router.post("/models/{version}/activate")
def activate_model(version: Annotated[int, Path(ge=0, le=10**9)], shop: TheShop) -> ModelList:
    """Version 0 means no learned model: only the ranking formula."""
    return shop.rankers.activate(version)


@router.post("/models/rollback")
def roll_back_model(shop: TheShop) -> ModelList:
    return shop.rankers.roll_back()


@router.post("/rerank")
def rerank_products(request: RerankRequest, shop: TheShop) -> RerankReply:
    """Rank your own list of products, for shops that retrieve elsewhere."""
    return rerank(shop.pipeline, request)
