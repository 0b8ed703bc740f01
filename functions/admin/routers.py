"""The routes that this function serves."""

from . import analytics, experiments, facets, learning, settings, shoppers

ROUTERS = [settings.router, facets.router, shoppers.router, analytics.router, experiments.router, learning.router]
