"""What the ranker saw of the results that it showed, kept with the logged search.

Stock, prices and popularity drift, and a click changes the very features that would later explain it. So training uses
the values as they were and never works them out again.
"""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from ..ranking.learned import LEARNABLE, feature_table
from ..ranking.overlap import Floats, floats
from ..search.outcome import Outcome

_MOST_ROWS = 20  # further down a page, too few look for a click or its absence to teach much
_NAMES = " ".join(LEARNABLE)


class Snapshot(NamedTuple):
    """Names travel with the values, so a release that adds a feature can still learn from older searches."""

    names: str
    values: bytes  # float16, results by features
    formula: list[float]
    tiers: list[int]

    def table(self, names: Sequence[str]) -> Floats:
        columns = {name: at for at, name in enumerate(self.names.split())}
        stored = np.frombuffer(self.values, np.float16).reshape(len(self.formula), -1)
        return floats(np.pad(stored, [(0, 0), (0, 1)])[:, [columns.get(name, -1) for name in names]])


def take_snapshot(outcome: Outcome) -> bytes | None:
    """Only of a first page that the ranker put in order."""
    request = outcome.request
    page = outcome.order[request.offset : request.end][:_MOST_ROWS]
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
