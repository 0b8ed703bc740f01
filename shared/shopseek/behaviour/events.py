"""What shoppers did: as it is sent (`Event`) and as it is stored (`Action` and `Search`).

A shopper's records share a partition, so no partition is hot and a shopper can be erased without a scan. A record's key
is a digest of what identifies it, so a retry or a second import lands on the record that is already there.
"""

import hashlib
from typing import Annotated, Literal, Self

import msgspec
from pydantic import BeforeValidator, Field, StringConstraints, model_validator

from .. import formats, limits
from ..backends.store import Record
from ..catalog.product import Id, Model, Moment, Money
from ..errors import UnreadableData

DAY = 86_400
ActionType = Literal["view", "click", "cart", "favorite", "review", "purchase"]
WEIGHTS: dict[ActionType, float] = {"view": 0.5, "click": 1, "cart": 3, "favorite": 3, "review": 2, "purchase": 5}
ACTION, SEARCH = "action#", "search#"  # how keys begin
_SAME_MOMENT_SECONDS = 60

Text = Annotated[
    str,
    StringConstraints(strip_whitespace=True, max_length=limits.QUERY_CHARACTERS),
    BeforeValidator(lambda value: str(value) if type(value) is int else value),
]


class Event(Model):
    type: Literal["search", "view", "click", "cart", "favorite", "review", "purchase"]
    id: Id | None = Field(None, description="Makes a retry count once, however late it comes.")
    user_id: Id | None = None
    session_id: Id | None = None
    product_id: Id | None = None
    query: Text | None = None
    query_id: Id | None = Field(None, description="Of the search that showed the product.")
    position: int | None = Field(None, ge=0, le=1_000_000, description="In the results, from 1.")
    source: Text | None = Field(None, description="Where it happened, such as `search` or `recommendations`.")
    order_id: Id | None = None
    quantity: int | None = Field(None, ge=1, le=1_000_000)
    price: Money | None = Field(None, description="Of one unit.")
    timestamp: Moment | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.user_id and not self.session_id:
            raise ValueError("needs a `user_id` or a `session_id`")
        if self.type == "search" and not self.query:
            raise ValueError("a search needs a `query`")
        if self.type != "search" and not self.product_id:
            raise ValueError(f"a {self.type} needs a `product_id`")
        return self


class _Happening(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, tag_field="is", gc=False):
    at: float  # seconds since the epoch
    received: float | None = None  # None for imported history
    user_id: str | None = None
    session_id: str | None = None

    @property
    def shopper(self) -> str | None:
        return shopper_key(self.user_id, self.session_id)


class Action(_Happening, frozen=True, kw_only=True, tag="action"):
    type: ActionType
    product_id: str
    query: str | None = None
    query_id: str | None = None
    position: int | None = None
    source: str | None = None
    order_id: str | None = None
    quantity: int | None = None
    price: float | None = None

    @property
    def revenue(self) -> float:
        return (self.price or 0) * (self.quantity or 1) if self.type == "purchase" else 0.0


class Search(_Happening, frozen=True, kw_only=True, tag="search"):
    """One that came as an event, and was not answered here, has no `total` and nothing `shown`."""

    query_id: str
    query: str
    total: int | None = None
    offset: int = 0
    shown: tuple[str, ...] = ()
    took_ms: float | None = None
    snapshot: bytes | None = None  # what the ranker saw
    trial: str | None = None  # the experiment and arm that served it


Happening = Action | Search
_decode = msgspec.json.Decoder(Happening).decode


def shopper_key(user_id: str | None, session_id: str | None) -> str | None:
    """The prefix keeps a session that is named like a user away from that user's data."""
    return f"user:{user_id}" if user_id else f"session:{session_id}" if session_id else None


def digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=12).hexdigest()


def record_of_event(event: Event, now: float, retention_days: int, *, imported: bool = False) -> Record:
    """A clock that runs ahead is taken to mean now."""
    at, identity = min(event.timestamp.timestamp(), now) if event.timestamp else now, digest(_identity(event, now))
    shared = {"at": at, "received": None if imported else now, "user_id": event.user_id, "session_id": event.session_id}
    if event.type == "search":
        query_id = event.query_id or digest(f"{event.user_id}\n{event.session_id}\n{identity}")
        search = Search(**shared, query_id=query_id, query=event.query or "")  # type: ignore[arg-type]
        return _record(search, SEARCH + identity, retention_days)
    own = {name: getattr(event, name) for name in Action.__struct_fields__ if name not in shared}
    return _record(Action(**shared, **own), ACTION + identity, retention_days)  # type: ignore[arg-type]


def record_of_search(search: Search, retention_days: int) -> Record:
    return _record(search, SEARCH + search.query_id, retention_days)


def happening(record: Record) -> Happening:
    try:
        decoded: Happening = _decode(formats.unstamp(record.value))
    except msgspec.DecodeError as error:
        raise UnreadableData("a stored event is corrupt") from error
    return decoded


def _record(happened: Happening, key: str, retention_days: int) -> Record:
    return Record(happened.shopper or key, key, formats.pack(happened), int(happened.at) + retention_days * DAY)


def _identity(event: Event, now: float) -> str:
    """An order line is the same whenever it is sent: thank-you pages get reloaded."""
    if event.id:
        return repr((event.type, event.id, event.product_id))
    if event.type == "purchase" and event.order_id:
        return repr((event.order_id, event.product_id, event.quantity, event.price))
    when = event.timestamp.timestamp() if event.timestamp else None if event.query_id else now // _SAME_MOMENT_SECONDS
    return repr((event.type, event.product_id, event.query, event.query_id, event.quantity, event.price, when))
