"""A merchant's corrections to the traits that indexing works out for a product."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from .base import Model

Audience = Literal["women", "men", "unisex", "girls", "boys", "kids"]
Words = Annotated[str, StringConstraints(strip_whitespace=True, max_length=100, pattern=r"[\p{L}\p{N}]")]
WordLists = Annotated[list[Words], Field(max_length=20)]


class Corrections(Model):
    """A field that is left out stays as it was worked out. An empty list says that the product has none."""

    kind: Words | None = Field(None, description="What it is, such as `laptop` or `laptop sleeve`.")
    fits: WordLists | None = Field(None, description="What it is an accessory for.")
    audience: Annotated[list[Audience], Field(max_length=6)] | None = None
    measures: WordLists | None = Field(None, description="Each with its unit, such as `55 inch`.")
    colors: WordLists | None = None
    sizes: WordLists | None = None
    keywords: WordLists | None = Field(None, description="Further words that find it.")
