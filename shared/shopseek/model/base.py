"""The base classes of requests and replies, and the field types that they share."""

from datetime import UTC, datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from .. import limits


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


def _in_utc(moment: datetime) -> datetime:
    try:
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except OverflowError:
        raise ValueError("is outside the years 1 to 9999") from None


Id = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=limits.ID_CHARACTERS, pattern=r"^[^\x00-\x1f]+$"),
    BeforeValidator(_as_text),
]
Code = Annotated[str, BeforeValidator(_as_text)]
Money = Annotated[float, Field(ge=0, le=1e12)]
Count = Annotated[int, Field(ge=0, le=10**12)]
Moment = Annotated[datetime, AfterValidator(_in_utc)]


class Model(BaseModel):
    """The base of every model that holds outside input: a misspelled field is an error, not a silent default."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Reply(BaseModel):
    """The base of every model that Shopseek fills in itself. Later releases may add fields."""

    model_config = ConfigDict(defer_build=True)
