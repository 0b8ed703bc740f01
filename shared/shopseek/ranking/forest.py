"""Boosted trees as four arrays, so that serving a learned ranker needs numpy and not the library that trained it.

Every tree is walked for every candidate at once, a level at a time. A node's right child follows its left, and a leaf
is its own left child with a threshold that nothing exceeds, so a walk that reaches a leaf early stays there.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from .overlap import Floats, floats

LEAF_THRESHOLD = 1e30


@dataclass(frozen=True)
class Forest:
    roots: list[int]
    depth: int
    column: list[int]
    threshold: list[float]
    left: list[int]
    value: list[float]  # of a leaf, its output; of any other node, the mean output beneath it

    def predict(self, table: Floats) -> Floats:
        """`table` is candidates by features."""
        *_, leaves = self._levels(table)
        return floats(self._arrays[3].take(leaves).sum(axis=1))

    def contributions(self, row: Floats) -> Floats:
        """For one candidate: each split's change in expected output, summed by feature; the last item is the bias."""
        column, _, _, value = self._arrays
        path = np.concatenate(list(self._levels(row[None])))
        steps = np.diff(value[path], axis=0)
        return np.append(np.bincount(column[path[:-1]].ravel(), steps.ravel(), len(row)), value[self.roots].sum())

    def _levels(self, table: Floats) -> Iterator[NDArray[np.intp]]:
        column, threshold, left, _ = self._arrays
        cells, starts = table.astype(np.float32).ravel(), np.arange(len(table))[:, None] * table.shape[1]
        nodes = np.broadcast_to(np.array(self.roots, np.intp), (len(table), len(self.roots)))
        yield nodes
        for _ in range(self.depth):
            nodes = left.take(nodes) + (cells.take(column.take(nodes) + starts) > threshold.take(nodes))
            yield nodes

    @cached_property
    def _arrays(self) -> tuple[NDArray[np.intp], NDArray[np.float32], NDArray[np.intp], Floats]:
        column, left = np.array(self.column, np.intp), np.array(self.left, np.intp)
        return column, np.array(self.threshold, np.float32), left, floats(self.value)
