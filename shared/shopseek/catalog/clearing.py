"""Which fields a product loses when it is replaced."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from .. import formats
from ..errors import UnreadableData

_NOT_DATA = {"active", "shop_platform", "attributes"}
_FIELDS_LISTED = 50


def cleared_fields(before: bytes, after: bytes) -> list[str]:
    """From two stored forms, which leave out empty fields. A corrupt product has nothing to lose."""
    try:
        old, new = (formats.unpack(value, dict[str, Any]) for value in (before, after))
    except UnreadableData:
        return []
    names = [name for name in old if name not in new and name not in _NOT_DATA]
    return names + [f"attributes.{name}" for name in old.get("attributes", ()) if name not in new.get("attributes", ())]


def added_up(*counts: Mapping[str, int]) -> dict[str, int]:
    """The commonest fields only, as a report must fit in one store record."""
    return dict(sum(map(Counter, counts), Counter[str]()).most_common(_FIELDS_LISTED))
