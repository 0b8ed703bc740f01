"""The routes that this function serves."""

from . import jobs, products

ROUTERS = [jobs.router, products.router]
