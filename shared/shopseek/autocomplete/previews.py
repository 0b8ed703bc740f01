"""The picture, price and link of each suggested product.

They are read from the store on request, because the lists of names that suggestions come from hold nothing else, and a
price there would be up to a day old.
"""

from ..backends.store import Store
from ..catalog import enrichment
from ..catalog.stored import stored_products
from ..model.product import Product
from ..model.shop_details import ShopDetails
from .replies import Preview, Suggestion


def with_previews(suggestions: list[Suggestion], store: Store, shop: ShopDetails) -> list[Suggestion]:
    ids = [suggestion.product_id for suggestion in suggestions if suggestion.product_id]
    products = stored_products(store, ids) if ids else {}
    previews = {id: _preview(shop.present(product)) for id, product in products.items() if product.active}
    return [one.model_copy(update={"preview": previews.get(one.product_id or "")}) for one in suggestions]


def _preview(product: Product) -> Preview:
    price = enrichment.price(product)
    offers = [(product.price, product.original_price), *((one.price, one.original_price) for one in product.variants)]
    pictures = (*product.images, *(variant.image for variant in product.variants))
    return Preview(
        image=next(filter(None, pictures), None),
        url=product.url,
        price=price,
        original_price=next((was for now, was in offers if now == price), None),
        price_varies=price is not None and any(now is not None and now > price for now, _ in offers),
        currency=product.currency,
    )
