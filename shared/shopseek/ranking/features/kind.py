"""Whether a product is the thing that was asked for, and not something for it: a laptop, not a sleeve for one."""

import numpy as np

from ...model.retrieval import admits
from ..candidates import Candidates
from ..overlap import Bits, Floats, floats
from . import words


def is_kind(candidates: Candidates) -> Floats:
    """The query's head is the head of the product's name or, a little less surely, of its category."""
    if not candidates.query.terms:
        return candidates.zeros()
    by_name = candidates.overlap.places[candidates.query.head] & _heads(candidates) != 0
    return floats(np.maximum(by_name, 0.9 * candidates[in_category]))


def only_kind(candidates: Candidates) -> Floats:
    """`is_kind`, fading as the query grows: for "tv" nothing else tells a television from a TV mount."""
    return candidates[is_kind] / max(len(candidates.query.terms), 1) ** 2


def in_category(candidates: Candidates) -> Floats:
    """The shop itself files the product under the query's head."""
    if not candidates.query.terms:
        return candidates.zeros()
    kinds = {form.tokens[-1] for form in candidates.query.terms[candidates.query.head].forms}
    return candidates.each([not kinds.isdisjoint(entry.kinds.split()[1:]) for entry in candidates.entries])


def head_asked(candidates: Candidates) -> Floats:
    """The head of the product's name is any one of the terms, since shoppers also type "faucet kitchen"."""
    return floats(words.matched_places(candidates) & _heads(candidates) != 0)


def has_kind(candidates: Candidates) -> Floats:
    """The query's head is somewhere in the name."""
    return candidates.overlap.name[candidates.query.head] if candidates.query.terms else candidates.zeros()


def body_coverage(candidates: Candidates) -> Floats:
    """The terms that come before the name's "for" or "with"."""
    body = (1 << np.array([entry.body for entry in candidates.entries], np.int64)) - 1
    return words.weighed(candidates, candidates.overlap.name * (candidates.overlap.places & body != 0))


def noun_coverage(candidates: Candidates) -> Floats:
    """The terms, weighed by how often each names a kind of product in this catalog."""
    head_share = [
        max(candidates.lexicon.head_share(f.tokens[-1]) for f in term.forms) for term in candidates.query.terms
    ]
    weights = np.array(head_share)[:, None] + 0.02
    covered: Floats = (weights * (candidates.overlap.name > 0)).sum(axis=0) / max(weights.sum(), 0.02)
    return covered


def mentioned(candidates: Candidates) -> Floats:
    """The share of the brands, categories and attribute values named in the query that the product has."""
    mentions = candidates.query.mentions
    if not mentions:
        return candidates.zeros()
    return candidates.each(sum(admits([m], entry) for m in mentions) for entry in candidates.entries) / len(mentions)


def _heads(candidates: Candidates) -> Bits:
    return 1 << np.array([entry.head for entry in candidates.entries], np.int64)
