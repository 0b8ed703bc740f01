"""The routes that this function serves."""

from . import analytics, curation, experiments, facets, learning, settings, shoppers, status, traffic

ROUTERS = [
    settings.router,
    facets.router,
    curation.router,
    shoppers.router,
    analytics.router,
    traffic.router,
    experiments.router,
    learning.router,
    status.router,
]
