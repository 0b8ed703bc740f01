"""Blobs hold what is too large for the store: artifacts and uploaded catalog files. Names look like `a/b`."""

from collections.abc import Iterator
from typing import BinaryIO, Protocol


class Blobs(Protocol):
    """Writes are atomic. A missing blob raises `NotFound`; a backend failure raises `Unavailable`."""

    def get(self, name: str) -> bytes: ...

    def download(self, name: str, target: BinaryIO) -> None:
        """Stream a blob that may not fit in memory."""

    def put(self, name: str, content: bytes) -> None: ...

    def delete(self, name: str) -> None:
        """Deleting a missing blob is no error."""

    def names(self, prefix: str) -> Iterator[str]:
        """Sorted."""
