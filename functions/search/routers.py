"""The routes that this function serves."""

from . import image, instantsearch, product, recommendations, routes, shop_details

ROUTERS = [
    routes.router,
    image.router,
    recommendations.router,
    product.router,
    shop_details.router,
    instantsearch.router,
]
