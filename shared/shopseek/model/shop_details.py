"""The `shop` setting, and the links and currency that it gives a product.

They are added to each reply and never stored, so changing the setting needs no import or reindex.
"""

from typing import Annotated, TypeVar
from urllib.parse import urljoin, urlsplit

from pydantic import AfterValidator, Field, StringConstraints

from .base import Model
from .product import PublicProduct, Variant

P = TypeVar("P", bound=PublicProduct)
_MAGENTO_PICTURES = "/media/catalog/product"  # its exports give paths within this folder


def _base_url(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.port == 0 or not url.isprintable():
        raise ValueError("must be a whole URL, such as https://shop.example.com")
    if "@" in parts.netloc or any(mark in url for mark in "?# \\"):
        raise ValueError("must have no user name, query, fragment or space")
    return url.rstrip("/")


def _currency(code: str) -> str:
    if not (len(code) == 3 and code.isascii() and code.isalpha()):
        raise ValueError("must be a three-letter ISO 4217 code, such as EUR")
    return code.upper()


def _language_tag(tag: str) -> str:
    """`pt_br` is `pt-BR`."""
    language, *rest = tag.replace("_", "-").split("-")
    script = [rest.pop(0).title()] if rest and len(rest[0]) == 4 and rest[0].isalpha() else []
    region = [rest.pop(0).upper()] if rest and (len(rest[0]), rest[0].isdigit()) in ((2, False), (3, True)) else []
    letters = "".join([language, *script, *(part for part in region if not part.isdigit())])
    if rest or len(language) not in (2, 3) or not (tag.isascii() and letters.isalpha()):
        raise ValueError("must be a language tag, such as de or pt-BR")
    return "-".join([language.lower(), *script, *region])


_Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]


class ShopDetails(Model):
    name: _Text | None = None
    url: Annotated[_Text, AfterValidator(_base_url)] | None = Field(None, description="The base of product links.")
    currency: Annotated[_Text, AfterValidator(_currency)] | None = Field(
        None, description="Of the products that name none. Prices are not converted."
    )
    locale: Annotated[_Text, AfterValidator(_language_tag)] | None = Field(
        None, description="How pages write prices, such as `pt-BR`."
    )

    def absolute(self, link: str | None) -> str | None:
        """A link such as `/pages/returns` leads to the shop's site, whichever host the page that follows it is on."""
        return urljoin(self.url, link) if self.url and link and not _is_absolute(link) else link

    def present(self, product: P) -> P:
        """The product as replies show it. Its own absolute links and its own currency are left as they are."""
        filled: dict[str, object] = {"currency": self.currency} if self.currency and not product.currency else {}
        if self.url:
            filled["url"] = url = product.url if _is_absolute(product.url) else product.link(self.url) or product.url
            filled["images"] = [_picture(image, product, self.url) for image in product.images]
            filled["variants"] = [
                variant.model_copy(
                    update={
                        "url": _variant_link(variant, product, url, self.url),
                        "image": variant.image and _picture(variant.image, product, self.url),
                    }
                )
                for variant in product.variants
            ]
        return product.model_copy(update=filled) if filled else product


def _is_absolute(url: str | None) -> bool:
    return (url or "").startswith(("https://", "http://"))


def _picture(path: str, product: PublicProduct, shop_url: str) -> str:
    """A path from the root is on the shop's site. A bare name may be a file beside the import, and stays."""
    if not path.startswith("/") or path.startswith("//"):
        return path
    if product.shop_platform == "magento" and _MAGENTO_PICTURES not in path:
        path = _MAGENTO_PICTURES + path
    return "{}://{}".format(*urlsplit(shop_url)) + path


def _variant_link(variant: Variant, product: PublicProduct, page: str | None, shop_url: str) -> str | None:
    if variant.url:
        try:
            return variant.url if _is_absolute(variant.url) else urljoin(f"{shop_url}/", variant.url)
        except ValueError:
            return variant.url
    # Shopify selects a variant by its number. Its CSV has none, and there a variant's id is its SKU.
    numbered = product.shop_platform == "shopify" and (variant.id or "").isdigit() and variant.id != variant.sku
    return f"{page}?variant={variant.id}" if numbered and page and not set(page) & set("?#") else page
