"""Gives a synced product absolute links and a currency."""

from urllib.parse import urljoin

from ..model.product import Product


def completed(product: Product, base: str, currency: str | None, *, shop_url: str | None) -> Product:
    """Relative URLs are resolved against `shop_url`, else `base`. A link is made from a handle only with `shop_url`."""

    def absolute(url: str | None) -> str | None:
        try:
            return urljoin((shop_url or base).rstrip("/") + "/", url) if url and "://" not in url else url
        except ValueError:
            return url

    url = absolute(product.url) or (product.link(shop_url) if shop_url else None)
    by_variant_id = url if product.shop_platform == "shopify" and url and "?" not in url else None
    variants = [
        variant.model_copy(
            update={
                "image": absolute(variant.image),
                "url": absolute(variant.url)
                or (
                    f"{by_variant_id}?variant={variant.id}" if by_variant_id and (variant.id or "").isdigit() else None
                ),
            }
        )
        for variant in product.variants
    ]
    images = [absolute(image) for image in product.images]
    return product.model_copy(
        update={"url": url, "images": images, "variants": variants, "currency": product.currency or currency}
    )
