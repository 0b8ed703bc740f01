"""The ranking weights that a merchant can set. Kept out of `formula`, so that reading them does not import numpy."""

from typing import Annotated

from pydantic import Field

from ..model.base import Model

Weight = Annotated[float, Field(ge=0, le=10)]


class Weights(Model):
    """Relevance runs from 0 to about 1, as does each boost: a weight of 0.1 is worth a tenth of a perfect match."""

    relevance: Weight = Field(1.0, description="Text relevance.")
    meaning: Weight = Field(1.0, description="Vector similarity.")
    preference: Weight = Field(0.5, description='Preferences in the query, such as "cheap".')
    popularity: Weight = 0.08
    quality: Weight = 0.03
    freshness: Weight = 0.015
    stock: Weight = 0.12
    margin: Weight = 0.01
    boost: Weight = 0.2
    seasonal: Weight = 0.15
    engagement: Weight = Field(0.4, description="What shoppers chose after the same query.")
    taste: Weight = Field(0.2, description="The shopper's brands, categories, tags and price level.")
    repeat: Weight = Field(0.2, description="What the shopper has looked at or bought.")
    collaborative: Weight = Field(0.2, description="What shoppers with a similar history chose.")
