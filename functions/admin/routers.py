"""The routes that this function serves."""

from . import analytics, curation, experiments, learning, settings, shoppers

ROUTERS = [settings.router, shoppers.router, analytics.router, experiments.router, learning.router, curation.router]
