"""One product, as a browser may see it."""

from fastapi import APIRouter

from shopseek.errors import NotFound
from shopseek.model.product import PublicProduct

from ..web.dependencies import TheShop

router = APIRouter(tags=["discovery"])


@router.get("/products/{id:path}/public")
def get_public_product(id: str, shop: TheShop) -> PublicProduct:
    """As a search would give it: without private fields, and only while it is active."""
    index = shop.generations.serving()
    if not index or not (entry := index.get([id]).get(id)):
        raise NotFound("no product on sale has this id", "id")
    return PublicProduct.model_validate_json(entry.product)
