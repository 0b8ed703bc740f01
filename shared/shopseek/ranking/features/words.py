"""How well a product's words match the query's. Each feature runs from 0 to about 1."""

import numpy as np

from ...query.lexicon import name_length
from ..candidates import Candidates
from ..overlap import Bits, Floats, Overlap, floats

_IN_DETAILS, _IN_DESCRIPTION = 0.8, 0.5
_K1, _B = 1.2, 0.75


def length(candidates: Candidates) -> Floats:
    """The length of the name, relative to the catalog's average."""
    average = candidates.lexicon.name_words / max(candidates.lexicon.size, 1)
    return candidates.each(map(name_length, candidates.entries)) / max(average, 1)


def bm25(candidates: Candidates) -> Floats:
    """BM25 of the name, with catalog statistics. A name of average length that has every term scores 1."""
    saturation = (_K1 + 1) / (1 + _K1 * (1 - _B + _B * candidates[length]))
    return candidates[name_coverage] * saturation


def name_coverage(candidates: Candidates) -> Floats:
    return idf_weighted(candidates, candidates.overlap.name)


def coverage(candidates: Candidates) -> Floats:
    """The IDF-weighted share of the query's terms found in any field."""
    return idf_weighted(candidates, _best_field(candidates.overlap))


def terms_found(candidates: Candidates) -> Floats:
    """The unweighted share of the terms found; 1 is a full match."""
    return _mean(candidates.overlap.anywhere, candidates, empty=1)


def literal(candidates: Candidates) -> Floats:
    """The share of the terms that the name has just as they were typed."""
    return _mean(candidates.overlap.name >= 1, candidates)


def numbers(candidates: Candidates) -> Floats:
    """The share of the query's sizes, quantities and codes that the product has."""
    numeric = [any(map(str.isdigit, term.text)) for term in candidates.query.terms]
    return _mean(_best_field(candidates.overlap)[np.array(numeric, np.bool_)], candidates)


def word_order(candidates: Candidates) -> Floats:
    """The share of adjacent query terms that are adjacent in the name too: "chocolate milk", not "milk chocolate"."""
    first, second = candidates.overlap.places[:-1], candidates.overlap.places[1:]
    return _mean((first | first << 1) & second != 0, candidates)


def proximity(candidates: Candidates) -> Floats:
    """The share of adjacent query terms that are within three words of each other in the name, in either order."""
    first, second = candidates.overlap.places[:-1], candidates.overlap.places[1:]
    return _mean((first | first << 1 | first << 2 | first << 3 | first >> 1 | first >> 2) & second != 0, candidates)


def tightness(candidates: Candidates) -> Floats:
    """The share of the name's words that match a query term."""
    words = candidates.each(map(name_length, candidates.entries))
    return floats(np.bitwise_count(matched_places(candidates)) / words.clip(min=1))


def leads(candidates: Candidates) -> Floats:
    """The name starts with a term, as it does when the shopper typed its brand."""
    return (matched_places(candidates) & 1).astype(np.float64)


def use(candidates: Candidates) -> Floats:
    """The share of the optional terms found, such as the "video editing" of "laptop for video editing"."""
    return (
        _mean(np.sqrt(_best_field(candidates.hint_overlap)), candidates)
        if candidates.query.hints
        else candidates.zeros()
    )


def matched_places(candidates: Candidates) -> Bits:
    places: Bits = np.bitwise_or.reduce(candidates.overlap.places, axis=0)
    return places


def idf_weighted(candidates: Candidates, strengths: Floats) -> Floats:
    total: Floats = (candidates.rarity[:, None] * strengths).sum(axis=0)
    return total


def _best_field(overlap: Overlap) -> Floats:
    return np.maximum(overlap.name, np.maximum(_IN_DETAILS * overlap.details, _IN_DESCRIPTION * overlap.description))


def _mean(rows: np.ndarray, candidates: Candidates, empty: float = 0) -> Floats:
    mean: Floats = rows.sum(axis=0) / len(rows) if len(rows) else candidates.zeros() + empty
    return mean
