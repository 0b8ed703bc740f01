"""Product search for online shops.

The names in `__all__` are the public Python interface; docs/api.md shows them in use. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .access import shopper_token
    from .errors import ShopseekError
    from .model.product import Product, Variant
    from .public import Shopseek
    from .search.reply import SearchReply
    from .search.request import SearchRequest
    from .settings import Settings

__all__ = [
    "Product",
    "SearchReply",
    "SearchRequest",
    "Settings",
    "Shopseek",
    "ShopseekError",
    "Variant",
    "shopper_token",
]

_MODULES = {
    "Product": "model.product",
    "SearchReply": "search.reply",
    "SearchRequest": "search.request",
    "Settings": "settings",
    "Shopseek": "public",
    "ShopseekError": "errors",
    "Variant": "model.product",
    "shopper_token": "access",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that a Lambda function loads only the modules it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module 'shopseek' has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
