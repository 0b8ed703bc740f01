"""Vector similarity features."""

import numpy as np

from ...model.vectors import cosines, unit_vectors
from ..candidates import Candidates
from ..overlap import Floats, floats
from .asked import asked_for

_CROWD = 8
_ODDEST = 0.13  # so that it settles near ties, and a shopper's taste can still outweigh it


def similarity(candidates: Candidates) -> Floats:
    """The cosine between the query's vector and the product's."""
    if not candidates.vector:
        return candidates.zeros()
    return floats(cosines(candidates.vector, [entry.vector for entry in candidates.entries]))


def typical(candidates: Candidates) -> Floats:
    """0, or less for an odd one among the things asked for, as a hair dryer is among an appliance shop's dryers."""
    scores, members = candidates.zeros(), np.flatnonzero(candidates[asked_for])
    if candidates.vector and len(members) >= _CROWD:
        vectors = unit_vectors([candidates.entries[at].vector for at in members.tolist()])
        likeness = np.einsum("ij,j->i", vectors, vectors.mean(axis=0))
        scores[members] = (likeness - np.median(likeness)).clip(-_ODDEST, 0)
    return scores


def looks(candidates: Candidates) -> Floats:
    """The cosine to the shopper's photo."""
    closeness = candidates.closeness or {}
    return candidates.each(closeness.get(entry.id, 0) for entry in candidates.entries)
