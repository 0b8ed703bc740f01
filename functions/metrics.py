"""`/metrics`, and the middleware that counts requests for it. Only `local.py` uses them: no Lambda function does."""

import time

from fastapi import APIRouter
from fastapi.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shopseek.operations.metrics.traffic import Traffic

from .web.dependencies import ADMIN_ONLY, TheShop

_CLIENT_LEFT = 499  # nginx's status for a request that ended with no reply

router = APIRouter(tags=["operations"], dependencies=ADMIN_ONLY)


@router.get("/metrics", response_class=PlainTextResponse)
def read_metrics(shop: TheShop) -> PlainTextResponse:
    """For Prometheus, totalled over all workers. Not on AWS."""
    from shopseek.operations.metrics.exposition import exposition

    return PlainTextResponse(exposition(shop.request_counts, shop.status.read), media_type="text/plain; version=0.0.4")


class CountRequests:
    def __init__(self, app: ASGIApp, traffic: Traffic) -> None:
        self._app, self._traffic = app, traffic

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, status = time.perf_counter(), _CLIENT_LEFT

        async def send_noted(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
            elif message["type"] == "lifespan.shutdown.complete":
                self._traffic.flush()
            await send(message)

        try:
            await self._app(scope, receive, send_noted)
        finally:
            if scope["type"] == "http":
                route = getattr(scope.get("route"), "path", None)
                self._traffic.count(scope["method"], route, status, time.perf_counter() - started)
