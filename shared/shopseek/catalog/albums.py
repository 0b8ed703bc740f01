"""An album is a product's image vectors, stored beside it so that edits and reindexes never refetch an image."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import msgspec

from .. import limits
from ..model.product import Product, PublicProduct

ALBUM = "pictures"  # the key of the record; its partition is the product's id
BROKEN_LISTED = 100


class Picture(msgspec.Struct, frozen=True):
    vector: bytes  # int8
    digest: bytes = b""  # of a local file, which can be replaced and keep its name


class Album(msgspec.Struct, frozen=True):
    model: str
    pictures: dict[str, Picture] = {}  # by URL or path

    def vectors(self, product: PublicProduct) -> tuple[bytes, ...]:
        """The vectors of the product's current images."""
        return tuple(self.pictures[source].vector for source in sources_of(product) if source in self.pictures)


@dataclass(frozen=True)
class BrokenPicture:
    product_id: str
    image: str
    cause: str

    def __str__(self) -> str:
        return f"product {self.product_id!r}: the image {self.image!r} {self.cause}"


@dataclass
class PictureReport:
    embedded: int = 0
    pending: int = 0  # time ran out before they were tried
    broken_count: int = 0
    broken: list[BrokenPicture] = field(default_factory=list)  # the first `BROKEN_LISTED`

    def __str__(self) -> str:
        return f"Embedded {self.embedded:,} pictures; {self.broken_count:,} are broken and {self.pending:,} must wait"

    def reject(self, product_id: str, image: str, cause: str) -> None:
        self.broken_count += 1
        if len(self.broken) < BROKEN_LISTED:
            self.broken.append(BrokenPicture(product_id, image[:200], cause))


def sources_of(product: PublicProduct) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, product.images))))[: limits.IMAGES_EMBEDDED]


FolderOf = Callable[[str], Path | None]  # from a product's id to the folder of the file that it came from


class PictureEmbedder(Protocol):
    """The catalog's interface to image search, which is in a higher layer."""

    @property
    def enabled(self) -> bool: ...

    def require_working(self) -> None: ...

    def embed(
        self,
        products: Iterable[Product],
        report: PictureReport,
        *,
        folder_of: FolderOf | None = None,
        deadline: float | None = None,
    ) -> list[str]:
        """Stores the missing vectors, and returns the ids of the products that must be indexed again."""
