"""Vector similarity features."""

from ...model.vectors import cosines
from ..candidates import Candidates
from ..overlap import Floats, floats


def similarity(candidates: Candidates) -> Floats:
    """The cosine between the query's vector and the product's."""
    if not candidates.vector:
        return candidates.zeros()
    return floats(cosines(candidates.vector, [entry.vector for entry in candidates.entries]))


def looks(candidates: Candidates) -> Floats:
    """The cosine to the shopper's photo."""
    closeness = candidates.closeness or {}
    return candidates.each(closeness.get(entry.id, 0) for entry in candidates.entries)
