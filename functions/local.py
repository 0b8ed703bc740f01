"""Every function's routes in one app, for `shopseek serve`."""

import gc
from contextlib import suppress

from fastapi import FastAPI

from shopseek.errors import ShopseekError
from shopseek.jobs.scheduler import start_scheduler
from shopseek.shop import Shop

from .admin import routers as admin
from .autocomplete import routers as autocomplete
from .ingest import routers as ingest
from .pages import routers as pages
from .reindex import routers as reindex
from .search import routers as search
from .search.routes import ready
from .trending import routers as trending
from .web.app import build_app

_FUNCTIONS = (search, autocomplete, trending, ingest, reindex, admin, pages)


def serve() -> FastAPI:
    """The uvicorn app factory. Objects loaded at start-up live for good, so they are frozen out of GC scans."""
    app = create_app()
    with suppress(ShopseekError):  # each request will report the error
        ready(app.state.shop)
    start_scheduler("sales", app.state.shop.sale_clock.tick)
    start_scheduler("syncs", lambda: app.state.shop.sources.all() and app.state.shop.jobs.sync_due())
    gc.freeze()
    gc.set_threshold(10_000)
    return app


def create_app(shop: Shop | None = None) -> FastAPI:
    return build_app(
        shop or Shop(), [router for function in _FUNCTIONS for router in function.ROUTERS], ready, docs=True
    )
