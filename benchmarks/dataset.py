"""The data that a benchmark runs on, and a scratch shop stocked with it."""

import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from shopseek.learning.judgments import Judgments, read_judgments
from shopseek.model.product import Product
from shopseek.settings import Settings
from shopseek.shop import Shop


@dataclass(frozen=True)
class Dataset:
    folder: Path
    onnx: Path | None = None

    @cached_property
    def products(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in (self.folder / "products.jsonl").read_bytes().splitlines() if line]

    @cached_property
    def train(self) -> Judgments:
        return read_judgments(self.folder / "train.csv")

    @cached_property
    def test(self) -> Judgments:
        return read_judgments(self.folder / "test.csv")

    @cached_property
    def queries(self) -> list[str]:
        """Each once, so that none is answered from a cache."""
        return list(dict.fromkeys([*self.test, *self.train]))

    @contextmanager
    def shop(self, **settings: Any) -> Iterator[Shop]:
        with TemporaryDirectory() as scratch:
            shop = Shop(Settings(data=Path(scratch), **settings))
            shop.catalog.load(Product(**fields) for fields in self.products)
            yield shop


def print_table(header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    """As Markdown, a row at a time."""
    header = list(header)
    print("|", " | ".join(header), "|\n|" + "---|" * len(header), flush=True)
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()
