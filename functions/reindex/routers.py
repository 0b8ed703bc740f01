"""The routes that this function serves."""

from . import jobs, preview, products, sources, uploads, webhooks

ROUTERS = [jobs.router, preview.router, products.router, sources.router, uploads.router, webhooks.router]
