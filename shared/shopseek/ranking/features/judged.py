"""How the product did for queries like this one. All 0 until a ranker has been trained."""

from ..candidates import Candidates
from ..overlap import Floats, floats


def precedent(candidates: Candidates) -> Floats:
    """Its best grade, discounted by how far that query's words are from these."""
    return floats(candidates[_evidence][0])


def precedent_terms(candidates: Candidates) -> Floats:
    """The share of the terms that are in any query it was relevant to: words that its name may lack."""
    return floats(candidates[_evidence][1])


def precedent_share(candidates: Candidates) -> Floats:
    """Of the queries it was relevant to, the share that have a word of this one; a half when there are none."""
    return floats(candidates[_evidence][2])


ALL = (precedent, precedent_terms, precedent_share)


def _evidence(candidates: Candidates) -> Floats:
    return candidates.precedents.evidence(candidates.query, [entry.id for entry in candidates.entries])
