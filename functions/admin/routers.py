"""The routes that this function serves."""

from . import analytics, experiments, learning, settings, shoppers, status

ROUTERS = [settings.router, shoppers.router, analytics.router, experiments.router, learning.router, status.router]
