"""The routes that this function serves."""

from . import insights, routes

ROUTERS = [routes.router, insights.router]
