"""Where each term of a query occurs in each candidate: the arrays that the text features are computed from.

For "laptop sleeve" and the name "Padded Sleeve for Laptop", `places` is 0b100 for laptop and 0b010 for sleeve. With a
name's positions as bits, adjacency is a shift and "before the word for" is a mask, for all candidates at once.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.entry import Entry
from ..model.retrieval import Term

Floats = NDArray[np.float64]
Bits = NDArray[np.int64]


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, np.float64)


@dataclass(frozen=True)
class Overlap:
    """Arrays of terms by candidates. For each field, the weight of the term's best form in that field, or 0."""

    name: Floats
    details: Floats
    description: Floats
    places: Bits

    @classmethod
    def of(cls, terms: Sequence[Term], entries: Sequence[Entry]) -> "Overlap":
        tokens = list(dict.fromkeys(token for term in terms for form in term.forms for token in form.tokens))
        rows = {token: row for row, token in enumerate(tokens)}
        token_places = _places(rows, entries)
        places = np.zeros((len(terms), len(entries)), np.int64)
        present = np.stack([
            token_places != 0,
            _present(tokens, [entry.details for entry in entries]),
            _present(tokens, [entry.description for entry in entries]),
        ], axis=1)  # fmt: skip
        strengths = np.zeros((len(terms), 3, len(entries)))
        for at, term in enumerate(terms):
            for form in term.forms:
                has_form = present[rows[form.tokens[0]]]
                for token in form.tokens[1:]:
                    has_form = has_form & present[rows[token]]
                np.maximum(strengths[at], has_form * form.weight, out=strengths[at])
                for token in form.tokens:
                    places[at] |= token_places[rows[token]] * has_form[0]
        return cls(strengths[:, 0], strengths[:, 1], strengths[:, 2], places)

    @cached_property
    def anywhere(self) -> NDArray[np.bool_]:
        found: NDArray[np.bool_] = self.name + self.details + self.description > 0
        return found


def _places(rows: dict[str, int], entries: Sequence[Entry]) -> Bits:
    tokens = " ".join([entry.name for entry in entries]).split()
    row = np.fromiter(map(rows.get, tokens, repeat(-1)), np.int64, len(tokens))
    place = np.frombuffer(b"".join([entry.places for entry in entries]), np.uint8).astype(np.int64)
    candidate = np.repeat(np.arange(len(entries)), [len(entry.places) for entry in entries])
    places, hit = np.zeros((len(rows), len(entries)), np.int64), row >= 0
    np.bitwise_or.at(places, (row[hit], candidate[hit]), 1 << place[hit])
    return places


def _present(tokens: Sequence[str], fields: Sequence[str]) -> NDArray[np.bool_]:
    if not any(fields) or not tokens:
        return np.zeros((len(tokens), len(fields)), np.bool_)
    padded = [f" {field} " for field in fields]
    return np.array([[needle in field for field in padded] for needle in (f" {token} " for token in tokens)])
