"""The routes that this function serves."""

from . import image, instantsearch, recommendations, routes

ROUTERS = [routes.router, image.router, recommendations.router, instantsearch.router]
