"""The failures that a caller can do something about. The API and the command line print them as they are."""

import errno
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, TypeVar

from pydantic import BaseModel, ValidationError

M = TypeVar("M", bound=BaseModel)


class ShopseekError(Exception):
    """`message` names the cause; `field` names the input that was at fault, where there is one."""

    code: ClassVar[str] = "internal"
    status: ClassVar[int] = 500

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.message, self.field = message, field

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class InvalidInput(ShopseekError):
    code, status = "invalid_input", 422

    @classmethod
    def first_of(cls, problems: Iterable[Mapping[str, Any]]) -> "InvalidInput":
        """The first of pydantic's `errors()`, without the offending value, which may be huge or private."""
        problem = next(iter(problems))
        field = ".".join(str(part) for part in problem["loc"])
        return cls(problem["msg"].removeprefix("Value error, "), field or None)


class TooLarge(InvalidInput):
    code, status = "too_large", 413


class Unauthorized(ShopseekError):
    code, status = "unauthorized", 401


class Forbidden(ShopseekError):
    code, status = "forbidden", 403


class NotFound(ShopseekError):
    code, status = "not_found", 404


class Conflict(ShopseekError):
    code, status = "conflict", 409


class NotConfigured(ShopseekError):
    """A feature is off. The message says which setting or extra turns it on."""

    code, status = "not_configured", 409


class Unavailable(ShopseekError):
    """A backend is down, slow, throttling or out of space. Trying again later may work."""

    code, status = "unavailable", 503


class BeingScrubbed(Unavailable):
    """A table is being rewritten. Only a write that need not be durable gets this: a durable one waits."""


class UnreadableData(Unavailable):
    """Stored data is corrupt or missing. Derived data may be rebuilt and overwritten."""

    code = "unreadable_data"


class NewerFormat(UnreadableData):
    """Stored data was written by a newer release. Nothing is wrong with it, so it must never be written over."""


def out_of_space(error: Exception) -> Unavailable | None:
    """The error for a full disk, or None. The API and the CLI call this, as many places write temporary files."""
    no_temp_dir = "No usable temporary directory" in str(error)  # how `tempfile` says that it could write nowhere
    if isinstance(error, OSError) and (no_temp_dir or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
        return Unavailable(f"the disk is full ({error.strerror}): make room in the data and temporary folders")
    return None


def validated(model: type[M], fields: object) -> M:
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise InvalidInput.first_of(error.errors()) from None
