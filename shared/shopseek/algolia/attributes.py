"""The attribute names that widgets use, and the facets that they stand for."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ..model.facets import facet_named

_LEVEL = re.compile(r"(?:hierarchical_?categories|categories|category)\.(?:lvl|level)(\d{1,2})", re.IGNORECASE)
_ALIASES = {"objectID": "id", "id": "id", "_tags": "tags", "categories": "category"}
_EVERY_FACET = [*(f"hierarchicalCategories.lvl{n}" for n in range(4)), "brand", "tags", "in_stock", "price", "rating"]


class Attribute(NamedTuple):
    facet: str
    level: int | None = None  # the category depth, from 0


def attribute_named(name: str) -> Attribute:
    """`hierarchicalCategories.lvl1` is the second level of `category`; `color` is `attributes.color`."""
    if level := _LEVEL.fullmatch(name):
        return Attribute("category", int(level[1]))
    return Attribute(_ALIASES.get(name) or facet_named(name))


def facet_names(asked: Iterable[str]) -> list[str]:
    """Without repeats, and with `*` spelled out."""
    return list(dict.fromkeys(each for name in asked for each in (_EVERY_FACET if name == "*" else [name])))
