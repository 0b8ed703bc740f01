"""One module per platform. A file's platform is detected from its first row."""

from collections.abc import Mapping
from typing import Any

from ...files import column_key
from .apis.shopify import SHOPIFY_JSON
from .apis.woocommerce import WOOCOMMERCE_JSON
from .bigcommerce import BIGCOMMERCE
from .etsy import ETSY
from .feeds.algolia import ALGOLIA
from .feeds.heureka import HEUREKA
from .feeds.idealo import IDEALO
from .feeds.yandex import YANDEX
from .generic import GENERIC
from .magento import MAGENTO
from .odoo import ODOO
from .platform import Platform
from .prestashop import PRESTASHOP
from .shopify import SHOPIFY
from .shopware import SHOPWARE
from .squarespace import SQUARESPACE
from .wix import WIX
from .woocommerce import WOOCOMMERCE

_PLATFORMS = (  # the first that recognises a file reads it
    *(ALGOLIA, SHOPIFY_JSON, WOOCOMMERCE_JSON, SHOPIFY, WOOCOMMERCE, MAGENTO, BIGCOMMERCE, WIX, SQUARESPACE, ETSY),
    *(PRESTASHOP, SHOPWARE, ODOO, HEUREKA, YANDEX, IDEALO, GENERIC),
)


def detect(values: Mapping[str, Any]) -> Platform:
    keys = {column_key(name) for name in values}
    return next(platform for platform in _PLATFORMS if platform.recognises(keys) or platform.recognises_row(values))
