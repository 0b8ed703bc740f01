"""The Lambda entry point."""

from ..web.lambda_http import http_handler
from .routers import ROUTERS
from .routes import ready

handler = http_handler(ROUTERS, ready)
