"""Works out what is at a URL. No key is sent to a platform's API until the platform is known."""

import re
from urllib.parse import urlsplit

from .client import Answer, Client, SourceError
from .credentials import Credentials
from .source import Platform
from .urls import origin_of

_API_PATH = re.compile(r"/(products\.json|wp-json(/.*)?|wp-admin(/.*)?|admin(/.*)?)$")
_SHOPIFY_LISTING = re.compile(r"(/[a-z]{2}(-\w\w)?)?(/collections/[^/]+)?/products\.json\?((limit|page)=\d+&?)*")
_HTML = re.compile(rb"\s*(<!--.*?-->\s*)*<(!doctype html|html|head|body)", re.IGNORECASE | re.DOTALL)


def shop_base(url: str) -> str:
    """The shop's home page, from that or from the URL of its API."""
    return origin_of(url) + _API_PATH.sub("", urlsplit(url).path.rstrip("/"))


def is_web_page(start: bytes) -> bool:
    return bool(_HTML.match(start[:2_000].removeprefix(b"\xef\xbb\xbf")))


def detect(client: Client, credentials: Credentials) -> tuple[Platform, str]:
    """The platform, and the URL to read: the shop's base or the feed's own."""
    url, key = credentials.url, credentials.key or ""
    parts = urlsplit(url)
    if key.startswith("ck_"):
        return "woocommerce", shop_base(url)
    if key.startswith(("shpat_", "shpca_", "shppa_")) or (key and origin_of(url).endswith(".myshopify.com")):
        return "shopify", origin_of(url)
    names_an_api = "/wp-json" in parts.path or _SHOPIFY_LISTING.fullmatch(f"{parts.path}?{parts.query}")
    looks_like_a_shop = names_an_api or not (parts.path.strip("/") or parts.query)
    if looks_like_a_shop and (found := _shop_at(client, shop_base(url))):
        return found
    page = client.request(url, credentials.authorization(), peek=2_000)
    if page.status == 200 and page.body.strip() and not is_web_page(page.body):
        return "feed", url
    page.require_ok()
    for base in () if looks_like_a_shop else dict.fromkeys([shop_base(url), origin_of(url)]):
        if found := _shop_at(client, base):
            return found
    raise SourceError(
        f"{page.origin} has no feed at this URL, and no public Shopify or WooCommerce listing; "
        "give a feed's URL, or the shop's API key"
    )


def _shop_at(client: Client, base: str) -> tuple[Platform, str] | None:
    if _lists_shopify_products(client.request(f"{origin_of(base)}/products.json?limit=1", peek=5_000_000)):
        return "shopify", origin_of(base)
    for path in ("/wp-json/wc/store/v1/products?", "/?rest_route=/wc/store/v1/products&"):
        answer = client.request(f"{base}{path}per_page=1", peek=5_000_000)
        if isinstance(answer.json_or_none(), list) and "X-WP-Total" in answer.headers:
            return "woocommerce", base
    return None


def _lists_shopify_products(answer: Answer) -> bool:
    match answer.json_or_none():
        case {"products": [] | [{"handle": _, "variants": _}, *_]}:
            return True
    return False
