"""Finds the words within a small edit distance of a given one.

Each edit adds at most one new letter and removes at most one, so comparing bitmasks of letters rules out nearly every
word before any edit distance is computed.
"""

from bisect import bisect_left
from collections.abc import Iterable

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

_MAX_RESULTS = 24


class Vocabulary:
    def __init__(self, words: Iterable[str]) -> None:
        self._words = sorted(sorted(set(words)), key=len)
        self._lengths = list(map(len, self._words))
        points = np.frombuffer("".join(self._words).encode("utf-32-le"), np.uint32)
        starts = np.cumsum([0, *self._lengths])[:-1]
        self._letters = np.bitwise_or.reduceat(np.uint32(1) << points % 32, starts) if self._words else points

    def near(self, word: str, typos: int) -> list[str]:
        """The closest few, not the word itself."""
        low, high = (bisect_left(self._lengths, length) for length in (len(word) - typos, len(word) + typos + 1))
        letters, mask = self._letters[low:high], np.uint32(sum({1 << ord(letter) % 32 for letter in word}))
        possible = (np.bitwise_count(letters & ~mask) <= typos) & (np.bitwise_count(~letters & mask) <= typos)
        choices = [self._words[at] for at in (low + np.flatnonzero(possible)).tolist()]
        found = process.extract(word, choices, scorer=OSA.distance, score_cutoff=typos, limit=_MAX_RESULTS)
        return [known for known, distance, _ in found if distance]
