"""The feature values of the results shown, logged with the search.

Stock, prices and popularity drift, and a click leaks into the features that would later predict it. So training uses
the values logged at serving time and never recomputes them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from ..ranking.learned import LEARNABLE, feature_table
from ..ranking.overlap import Floats, floats
from ..search.outcome import Outcome

_MAX_ROWS = 20  # lower results are examined too rarely to learn from
_NAMES = " ".join(LEARNABLE)


class Snapshot(NamedTuple):
    """Feature names are stored with the values, so a release that adds a feature can still train on older searches."""

    names: str
    values: bytes  # float16, a row per result and a column per feature
    formula: list[float]
    tiers: list[int]

    def table(self, names: Sequence[str]) -> Floats:
        columns = {name: at for at, name in enumerate(self.names.split())}
        stored = np.frombuffer(self.values, np.float16).reshape(len(self.formula), -1)
        return floats(np.pad(stored, [(0, 0), (0, 1)])[:, [columns.get(name, -1) for name in names]])


def take_snapshot(outcome: Outcome) -> bytes | None:
    """None unless this is the first page of a text search, ordered by the ranker."""
    request = outcome.request
    page = outcome.order[request.offset : request.end][:_MAX_ROWS]
    if (
        len(page) < 2
        or not outcome.by_words
        or request.sort != "relevance"
        or request.offset
        or not outcome.query.terms
    ):
        return None
    candidates, rows = page[0].ranking.candidates, [placed.at for placed in page]
    if any(placed.ranking.candidates is not candidates for placed in page):
        return None
    scores = page[0].ranking.scores
    return msgspec.msgpack.encode(
        Snapshot(
            names=_NAMES,
            values=feature_table(candidates, LEARNABLE)[rows].astype(np.float16).tobytes(),
            formula=scores.formula[rows].round(4).tolist(),
            tiers=[0 if placed.pinned else 1 if placed.full else 2 for placed in page],
        )
    )


read_snapshot = msgspec.msgpack.Decoder(Snapshot).decode
