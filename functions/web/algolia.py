"""Algolia's clients read an error's `message` from the top of the reply, so their routes repeat it there."""

import json
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from fastapi.routing import APIRoute

from shopseek.errors import InvalidInput, NotFound

from .errors import error_response


class AlgoliaRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_for_algolia(request: Request) -> Response:
            try:
                return await handle(request)
            except (InvalidInput, NotFound) as error:
                body = json.loads(bytes(error_response(error).body))
                return JSONResponse({**body, "message": str(error), "status": error.status}, error.status)

        return handle_for_algolia
