"""Training the collaborative model.

EASE (Steck, 2019) is a ridge regression of each product on all the others, solved by one matrix inverse. That is cubic,
so it covers the 4,000 products with most shoppers, in about 400 MB whatever the size of the catalog. Every other
product is linked to its nearest by cosine, a block of rows at a time.

A shopper with a long history is scaled down, and a link needs two shoppers behind it. So no one visitor can make a
recommendation, nor be recognised in one.
"""

from array import array
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import linalg, sparse

from ..events.journal import Journal
from ..model.events import DAY, WEIGHTS
from .collaborative import Collaborative, Links

_HALF_LIFE, _DEMAND_HALF_LIFE = 45 * DAY, 8 * DAY
_EASE_PRODUCTS, _RIDGE, _DAMPING = 4_000, 22.0, 0.1
_EASE_LINKS, _NEAREST_LINKS, _NEAREST_WEIGHT = 200, 20, 0.1
_LONGEST_HISTORY, _BLOCK_CELLS = 1_000, 4_000_000

# The largest vote is left out of a product's demand, so that one shopper alone makes none.
_DEMAND = """
SELECT product, sum(vote) - max(vote) FROM (
    SELECT product, max(weight * fade(:now - at, :half)) AS vote FROM actions GROUP BY product, shopper
) GROUP BY product HAVING count(*) > 1 ORDER BY count(*) DESC, product
"""
_HISTORIES = """
SELECT shopper, product, max(worth * fade(:now - at, :half)) AS strength FROM (
    SELECT *, 0.4 + 0.6 * weight / :heaviest AS worth FROM actions
) GROUP BY shopper, product ORDER BY shopper, strength DESC
"""
_BASKETS = "SELECT DISTINCT shopper || char(10) || basket, product, 1 FROM actions WHERE basket IS NOT NULL ORDER BY 1"
_BUYERS = "SELECT DISTINCT shopper, product, 1 FROM actions WHERE basket IS NOT NULL ORDER BY 1"


def count_demand(journal: Journal, now: float) -> dict[str, float]:
    """Recent shoppers, a buyer counting as one. The products that have had most shoppers come first."""
    return {id: votes / WEIGHTS["purchase"] for id, votes in journal.rows(_DEMAND, now=now, half=_DEMAND_HALF_LIFE)}


def train(journal: Journal, demand: dict[str, float], now: float) -> Collaborative:
    if not demand:
        return Collaborative()
    columns = {id: column for column, id in enumerate(demand)}
    histories = _matrix(journal.rows(_HISTORIES, now=now, half=_HALF_LIFE, heaviest=WEIGHTS["purchase"]), columns)
    touched = histories.sign()
    histories = sparse.diags_array(np.diff(histories.indptr).clip(min=1).astype(np.float32) ** -_DAMPING) @ histories
    head = min(len(columns), _EASE_PRODUCTS)
    ease = _ease(histories[:, :head], touched[:, :head])
    ease.resize(head, len(columns))
    follows = sparse.vstack([ease, _NEAREST_WEIGHT * _nearest(touched, touched, head)], format="csr")
    together = _nearest(_matrix(journal.rows(_BASKETS), columns), _matrix(journal.rows(_BUYERS), columns), 0)
    votes = np.array(list(demand.values()), "<f4")
    relative = (votes / max(float(votes.max()), 1e-9)).astype("<f4")
    return Collaborative(list(demand), relative.tobytes(), Links.of(follows), Links.of(together))


def _matrix(cells: Iterable[tuple[str, str, float]], columns: dict[str, int]) -> Any:
    """One row for each run of cells that share their first value."""
    starts, numbers, values, last = array("i"), array("i"), array("f"), None
    for row, product, value in cells:
        if row != last:
            starts.append(len(numbers))
            last = row
        if product in columns and len(numbers) - starts[-1] < _LONGEST_HISTORY:
            numbers.append(columns[product])
            values.append(value)
    starts.append(len(numbers))
    return sparse.csr_array(tuple(map(np.array, (values, numbers, starts))), shape=(len(starts) - 1, len(columns)))


def _ease(histories: Any, touched: Any) -> Any:
    gram = (histories.T @ histories).toarray()
    gram[np.diag_indices_from(gram)] += _RIDGE
    weights = linalg.inv(gram, overwrite_a=True, check_finite=False)
    weights /= -np.diag(weights).copy()
    weights *= (touched.T @ touched).toarray() > 1
    np.fill_diagonal(weights, 0)
    if len(weights) > _EASE_LINKS:
        for row in weights:
            row[np.argpartition(np.abs(row), -_EASE_LINKS)[:-_EASE_LINKS]] = 0
    return sparse.csr_array(weights)


def _nearest(groups: Any, shoppers: Any, first: int) -> Any:
    """For the products from `first` on: the others most often in the same group, counting no shopper twice."""
    size = groups.shape[1]
    by_group, by_shopper = groups.T.tocsr(), shoppers.T.tocsr()
    norms = np.sqrt(np.diff(by_shopper.indptr).clip(min=1))
    work = np.cumsum(np.minimum(by_shopper @ np.diff(shoppers.indptr).astype(np.float64), size))
    starts, columns, weights = array("i", [0]), array("i"), array("f")
    while first < size:
        end = max(int(np.searchsorted(work, work[first] + _BLOCK_CELLS)), first + 1)
        block = (by_group[first:end] @ groups).minimum(by_shopper[first:end] @ shoppers).tocsr()
        block.data[block.data < 2] = 0
        block.eliminate_zeros()
        for row in range(first, end):
            span = slice(block.indptr[row - first], block.indptr[row - first + 1])
            others = block.indices[span]
            cosines = (block.data[span] - 1) / (norms[row] * norms[others]) * (others != row)
            best = [at for at in np.argsort(-cosines)[:_NEAREST_LINKS].tolist() if cosines[at]]
            columns.extend(others[best].tolist())
            weights.extend(cosines[best].tolist())
            starts.append(len(columns))
        first = end
    return sparse.csr_array(tuple(map(np.array, (weights, columns, starts))), shape=(len(starts) - 1, size))
