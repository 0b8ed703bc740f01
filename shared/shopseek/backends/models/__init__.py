"""Models that turn text into vectors."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Vectors = NDArray[np.float32]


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


def quantise(vector: Vectors) -> bytes:
    """Cosines survive int8 to about three decimals, at a quarter of the size. A zero vector becomes no bytes."""
    peak = float(np.abs(vector).max(initial=0))
    return np.rint(vector * (127 / peak)).astype(np.int8).tobytes() if 0 < peak < np.inf else b""


def cosines(vector: bytes, others: Sequence[bytes]) -> Vectors:
    """Between int8 vectors; 0 where either is missing."""
    if not vector or not others:
        return np.zeros(len(others), np.float32)
    nothing = bytes(len(vector))
    rows = np.frombuffer(b"".join([vector, *(other or nothing for other in others)]), np.int8)
    matrix = rows.reshape(-1, len(vector)).astype(np.float32)
    lengths = np.sqrt(np.einsum("ij,ij->i", matrix, matrix)).clip(min=1)
    similar: Vectors = np.einsum("ij,j->i", matrix[1:], matrix[0]) / (lengths[1:] * lengths[0])
    return similar
