"""The Lambda entry point."""

from ..web.lambda_http import http_handler
from .routers import ROUTERS

handler = http_handler(ROUTERS, ready=lambda shop: shop.artifacts.pointers())
