"""Closeness in meaning: to the query, and to the products that match it best."""

import numpy as np

from ...backends.models import unit_vectors
from ..candidates import Candidates
from ..overlap import Floats, floats
from . import kind, words

_SHARPNESS = 6.0


def similarity(candidates: Candidates) -> Floats:
    """The cosine between the query's vector and the product's."""
    if not candidates.vector:
        return candidates.zeros()
    vectors = candidates[_vectors]
    return floats(np.einsum("ij,j->i", vectors[1:], vectors[0]))


def consensus(candidates: Candidates) -> Floats:
    """The cosine to the centre of the best matches: one that has the words by accident lies far from the others."""
    if not candidates.vector:
        return candidates.zeros()
    vectors = candidates[_vectors][1:]
    centre = np.einsum("i,ij->j", candidates[_votes].astype(np.float32), vectors)
    return floats(np.einsum("ij,j->i", vectors, centre / max(float(np.linalg.norm(centre)), 1e-6)))


def kind_consensus(candidates: Candidates) -> Floats:
    """The share of the best matches that are the same kind of thing."""
    numbers: dict[str, int] = {}
    kinds = np.array([numbers.setdefault(entry.kinds, len(numbers)) for entry in candidates.entries], np.int64)
    return np.bincount(kinds, candidates[_votes])[kinds].astype(np.float64)


def looks(candidates: Candidates) -> Floats:
    """The cosine to the shopper's photo."""
    closeness = candidates.closeness or {}
    return candidates.each(closeness.get(entry.id, 0) for entry in candidates.entries)


def _vectors(candidates: Candidates) -> Floats:
    """The query's, then each candidate's."""
    return unit_vectors([candidates.vector, *(entry.vector for entry in candidates.entries)])  # type: ignore[return-value]


def _votes(candidates: Candidates) -> Floats:
    first_look = candidates[words.coverage] + 0.3 * candidates[kind.head_asked] + 0.5 * candidates[similarity]
    votes: Floats = np.exp(_SHARPNESS * first_look)
    return votes / float(votes.sum())
