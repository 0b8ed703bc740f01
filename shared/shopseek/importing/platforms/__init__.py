"""One module per platform. A file's platform is detected from its column names."""

from collections.abc import Set

from .generic import GENERIC
from .magento import MAGENTO
from .platform import Platform
from .shopify import SHOPIFY
from .woocommerce import WOOCOMMERCE

_PLATFORMS = (SHOPIFY, WOOCOMMERCE, MAGENTO, GENERIC)  # the first that recognises a file reads it


def detect(keys: Set[str]) -> Platform:
    return next(platform for platform in _PLATFORMS if platform.recognises(keys))
