"""Models that turn text into vectors."""

from collections.abc import Sequence
from typing import Protocol

from ...model.vectors import Vectors


class Embedder(Protocol):
    """A model that cannot answer raises `Unavailable`."""

    @property
    def name(self) -> str:
        """Identifies the vector space: it changes whenever the vectors would."""

    @property
    def dimensions(self) -> int: ...

    @property
    def floor(self) -> float:
        """The cosine below which this model's neighbours are mostly unrelated."""

    @property
    def remote(self) -> bool:
        """Whether a call crosses the network."""

    def embed(self, texts: Sequence[str]) -> Vectors:
        """One row per product text, not normalised; all zeros for an empty text."""

    def embed_query(self, text: str) -> Vectors:
        """One vector, on the latency-sensitive search path."""
