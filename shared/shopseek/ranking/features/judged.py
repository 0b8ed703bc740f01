"""Features from the training queries that a product was relevant to. All 0 until a ranker has been trained."""

from ..candidates import Candidates
from ..overlap import Floats, floats


def precedent(candidates: Candidates) -> Floats:
    """The product's best grade for a training query, times that query's Jaccard similarity to this one."""
    return floats(candidates[_evidence][0])


def precedent_terms(candidates: Candidates) -> Floats:
    """The share of the query's terms found in any query the product was relevant to, even if its name lacks them."""
    return floats(candidates[_evidence][1])


def precedent_share(candidates: Candidates) -> Floats:
    """Of the queries the product was relevant to, the share that have a term of this one; 0.5 when there are none."""
    return floats(candidates[_evidence][2])


ALL = (precedent, precedent_terms, precedent_share)


def _evidence(candidates: Candidates) -> Floats:
    return candidates.precedents.evidence(candidates.query, [entry.id for entry in candidates.entries])
