"""The routes that this function serves."""

from . import routes

ROUTERS = [routes.router]
