"""One product's public fields."""

from fastapi import APIRouter

from shopseek.errors import NotFound
from shopseek.model.product import PublicProduct

from ..web.dependencies import TheShop

router = APIRouter(tags=["discovery"])


@router.get("/products/{id:path}/public")
def get_public_product(id: str, shop: TheShop) -> PublicProduct:
    """The product as it appears in search results: without private fields, and only while it is active."""
    index = shop.generations.serving()
    if not index or not (entry := index.get([id]).get(id)):
        raise NotFound("no product on sale has this id", "id")
    return shop.merchandising.shop_details().present(PublicProduct.model_validate_json(entry.product))
