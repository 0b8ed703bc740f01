"""One row mapped to product fields, before variants are merged into products."""

from typing import Any

import msgspec


class Record(msgspec.Struct, array_like=True):
    line: int
    fields: dict[str, Any]  # those of `Product`
    options: dict[str, Any] = {}  # the attributes that tell it from its sibling variants
    group: str | None = None  # rows that may belong to one product share this
    is_variant: bool = False
    claims: dict[str, dict[str, Any]] = {}  # other groups that belong to this one, and their options
    store_view: str | None = None  # set on a row that only translates another
    unlisted: bool = False  # may be sold as a variant, but is not searchable on its own


class Skipped(msgspec.Struct):
    """A record that could not be merged into a product."""

    record: Record
    cause: str
