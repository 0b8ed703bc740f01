"""Models that turn text into vectors."""

from collections.abc import Sequence
from typing import Protocol

from ...model.vectors import Vectors


class Embedder(Protocol):
    """A model that cannot answer raises `Unavailable`."""

    @property
    def name(self) -> str:
        """Differs whenever the vectors would."""

    @property
    def dimensions(self) -> int: ...

    @property
    def floor(self) -> float:
        """The cosine below which this model's neighbours are mostly unrelated."""

    @property
    def remote(self) -> bool:
        """Whether a call crosses the network."""

    def embed(self, texts: Sequence[str]) -> Vectors:
        """One row a product's text, of any length; all zeros for a text that says nothing."""

    def embed_query(self, text: str) -> Vectors:
        """One vector, while a shopper waits."""
