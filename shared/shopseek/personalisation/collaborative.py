"""The item-to-item collaborative filtering model, as served: each product has a short list of weighted neighbours."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from ..ranking.overlap import Floats

COLLABORATIVE = "collaborative"


class Links(msgspec.Struct, frozen=True, dict=True):
    """A sparse matrix in CSR form."""

    starts: bytes = bytes(4)
    columns: bytes = b""
    weights: bytes = b""

    @classmethod
    def of(cls, matrix: Any) -> "Links":
        """From a SciPy CSR array."""
        parts = (matrix.indptr, "<i4"), (matrix.indices, "<i4"), (matrix.data, "<f4")
        return cls(*(values.astype(kind).tobytes() for values, kind in parts))

    def combined(self, rows: Mapping[int, float]) -> Floats:
        """The weighted sum of these rows."""
        starts, columns, weights = self._arrays
        row_numbers = np.fromiter(rows, np.int64, len(rows))
        first, lengths = starts[row_numbers], starts[row_numbers + 1] - starts[row_numbers]
        cells = np.repeat(first - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
        scaled = weights[cells] * np.repeat(np.fromiter(rows.values(), np.float64, len(rows)), lengths)
        return np.bincount(columns[cells], scaled, len(starts) - 1).astype(np.float64, copy=False)

    @cached_property
    def _arrays(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        return np.frombuffer(self.starts, "<i4"), np.frombuffer(self.columns, "<i4"), np.frombuffer(self.weights, "<f4")


class Collaborative(msgspec.Struct, frozen=True, dict=True):
    ids: list[str] = []  # the products that at least two shoppers interacted with
    demand: bytes = b""  # float32 per product: recent shoppers, relative to the top product
    follows: Links = Links()  # item-to-item weights: how strongly a product in a history predicts each other one
    together: Links = Links()  # co-purchase weights: how strongly two products are linked by shared orders

    @cached_property
    def rows(self) -> dict[str, int]:
        return {id: row for row, id in enumerate(self.ids)}

    @cached_property
    def recent_demand(self) -> Floats:
        return np.frombuffer(self.demand, "<f4").astype(np.float64)

    def predict(self, history: Mapping[str, float], links: Links | None = None) -> Floats:
        """One score for each of `ids`."""
        known = self.rows
        return (links or self.follows).combined({known[id]: weight for id, weight in history.items() if id in known})

    def best(self, scores: Floats, limit: int) -> dict[str, float]:
        """The top `limit` products with a positive score, best first."""
        rows = np.flatnonzero(scores > 0)
        if len(rows) > limit:
            rows = rows[np.argpartition(-scores[rows], limit)[:limit]]
        return {self.ids[row]: float(scores[row]) for row in rows[np.argsort(-scores[rows], kind="stable")].tolist()}
