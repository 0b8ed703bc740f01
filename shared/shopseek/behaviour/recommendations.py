"""Recommendations."""

from dataclasses import dataclass, field

from ..search.request import Filters


@dataclass(frozen=True)
class Wanted:
    limit: int = 10
    filters: Filters = field(default_factory=Filters)
    exclude: tuple[str, ...] = ()
    user_id: str | None = None
    session_id: str | None = None
