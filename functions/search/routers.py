"""The routes that this function serves."""

from . import image, instantsearch, product, recommendations, routes

ROUTERS = [routes.router, image.router, recommendations.router, product.router, instantsearch.router]
