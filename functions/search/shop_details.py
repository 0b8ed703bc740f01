"""The `shop` setting and the features that are on, for pages."""

from fastapi import APIRouter

from shopseek.model.base import Reply
from shopseek.model.shop_details import ShopDetails

from ..web.dependencies import TheShop

router = APIRouter(tags=["discovery"])


class Features(Reply):
    photo_search: bool


class PublicShop(ShopDetails):
    features: Features


@router.get("/shop")
def get_shop(shop: TheShop) -> PublicShop:
    """The shop's name, URL, currency and locale, set in `/settings`, and the optional features that are on."""
    features = Features(photo_search=shop.settings.image_model is not None)
    return PublicShop(**shop.merchandising.serving().shop.model_dump(), features=features)
