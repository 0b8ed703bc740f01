"""One reader for each way of listing a platform's products."""

from ..client import Client
from ..credentials import Credentials
from ..source import Source
from .reader import Reader
from .shopify_admin import ShopifyAdmin
from .shopify_public import ShopifyPublic
from .woocommerce import WooCommerce


def reader_for(source: Source, credentials: Credentials, client: Client) -> Reader:
    if source.platform == "woocommerce":
        return WooCommerce(client, credentials)
    return ShopifyAdmin(client, credentials) if credentials.key else ShopifyPublic(client, credentials.url)
