"""How the product was judged for queries like this one. All 0 until a ranker has been trained on judgments."""

import numpy as np

from ..candidates import Candidates
from ..overlap import Floats, floats
from ..precedents import tokens_of


def precedent(candidates: Candidates) -> Floats:
    """Its best grade, discounted by how far that query's words are from these."""
    return floats(candidates[_evidence][0])


def precedent_terms(candidates: Candidates) -> Floats:
    """The share of the terms that are in any query it was relevant to: words that its name may lack."""
    return floats(candidates[_evidence][1])


def precedent_share(candidates: Candidates) -> Floats:
    """Of the queries it was relevant to, the share that have a word of this one; a half when there are none."""
    return floats(candidates[_evidence][2])


def _evidence(candidates: Candidates) -> Floats:
    evidence, query = np.zeros((3, len(candidates.entries))), candidates.query
    if not candidates.precedents.by_product or not (asked := tokens_of(query)):
        return evidence
    evidence[2] = 0.5
    for at, entry in enumerate(candidates.entries):
        if known := candidates.precedents.of(entry.id, query):
            alike = [(shared, p) for p in known if (shared := asked & p.tokens)]
            best = max([p.grade * len(shared) / len(asked | p.tokens) for shared, p in alike], default=0)
            covered = len({token for shared, _ in alike for token in shared})
            evidence[:, at] = best, covered / len(asked), (len(alike) + 0.5) / (len(known) + 1)
    return evidence
