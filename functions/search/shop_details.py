"""The `shop` setting, for pages."""

from fastapi import APIRouter

from shopseek.model.shop_details import ShopDetails

from ..web.dependencies import TheShop

router = APIRouter(tags=["discovery"])


@router.get("/shop")
def get_shop(shop: TheShop) -> ShopDetails:
    """The shop's name, URL, currency and locale. They are set in `/settings`."""
    return shop.merchandising.serving().shop
