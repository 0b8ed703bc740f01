"""The routes that this function serves."""

from . import jobs, products, sources, webhooks

ROUTERS = [jobs.router, products.router, sources.router, webhooks.router]
