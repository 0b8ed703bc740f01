"""One JSON shape for every error."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from shopseek.errors import InvalidInput, ShopseekError

from .logs import logger, trace_id

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}


class Problem(BaseModel):
    code: str
    message: str
    field: str | None
    trace_id: str | None


class ErrorReply(BaseModel):
    error: Problem


def error_response(error: ShopseekError) -> Response:
    if error.status >= 500:
        logger.error(str(error))
    return _response(error.status, error.code, error.message, error.field, _HEADERS.get(error.status))


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(ShopseekError)
    async def named(_: Request, error: ShopseekError) -> Response:
        return error_response(error)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        problems = ({**problem, "loc": problem["loc"][1:] or problem["loc"]} for problem in error.errors())
        return error_response(InvalidInput.first_of(problems))

    @app.exception_handler(HTTPException)
    async def routing(_: Request, error: HTTPException) -> Response:
        return _response(
            error.status_code, HTTPStatus(error.status_code).name.lower(), error.detail, None, error.headers
        )


def _response(status: int, code: str, message: str, field: str | None, headers: Mapping[str, str] | None) -> Response:
    problem = Problem(code=code, message=message, field=field and field[:200], trace_id=trace_id.get())
    return Response(ErrorReply(error=problem).model_dump_json(), status, headers, "application/json")
