"""Prefix search: finds the texts in which each typed word starts some word, allowing for one typo.

Texts are numbered best first. The vocabulary is sorted, so the words that begin with "head" are one contiguous run, and
their postings one slice of an array: the lowest numbers in that slice are the best completions. For a typo, it tries
each single edit of the typed word that is still a prefix of some word in the vocabulary.
"""

import re
from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from heapq import merge, nsmallest
from itertools import accumulate, chain, groupby, islice

import msgspec

from .folding import fold

_LAST_CHARACTER = "\U0010ffff"
_SHORTEST_TYPO, _LONGEST_TYPO, _MAX_WORDS = 4, 24, 12
_MAX_POSTINGS, _MAX_CHECKED = 25_000, 300

_WORD = re.compile(r"[^\s!-/:-@\[-`{-~]+")
Run = tuple[int, int]


def words(text: str) -> list[str]:
    return _WORD.findall(fold(text))


class Completions(msgspec.Struct, frozen=True, dict=True):
    texts: list[str] = []
    vocabulary: list[str] = []
    starts: bytes = bytes(4)  # where each word's postings begin, and where the last one's end
    postings: bytes = b""

    @classmethod
    def of(cls, texts: list[str]) -> "Completions":
        found: dict[str, array[int]] = defaultdict(lambda: array("I"))
        for number, text in enumerate(texts):
            for word in set(_indexed(text)):
                found[word].append(number)
        vocabulary = sorted(found)
        starts = array("I", accumulate((len(found[word]) for word in vocabulary), initial=0))
        return cls(texts, vocabulary, starts.tobytes(), b"".join(found[word].tobytes() for word in vocabulary))

    def find(self, typed: Sequence[str], most: int, *, typos: bool = False) -> list[int]:
        """The numbers of the best texts. With `typos`, a word that is no known prefix is matched within one edit."""
        runs = [self._runs(word, typos=typos) for word in typed[:_MAX_WORDS]]
        if not runs or not all(runs):
            return []
        runs.sort(key=self._size)
        if len(runs) == 1:
            return list(islice(self._numbers(runs[0], most), most))
        numbers = set(islice(chain.from_iterable(self._slice(*run) for run in runs[0]), _MAX_POSTINGS))
        common = []
        for others in runs[1:]:
            if self._size(others) <= _MAX_POSTINGS:
                numbers = set().union(*(numbers.intersection(self._slice(*run)) for run in others))
            else:
                common.append(others)
        if not common:
            return nsmallest(most, numbers)
        # Words such as "in" have too many postings to read, but most texts have them, so check the best few directly.
        matching = (number for number in nsmallest(_MAX_CHECKED, numbers) if self._has(number, common))
        return list(islice(matching, most))

    def _has(self, number: int, wanted: list[list[Run]]) -> bool:
        text_words, known = words(self.texts[number]), self.vocabulary
        return all(
            any(known[low] <= word <= known[high - 1] for low, high in runs for word in text_words) for runs in wanted
        )

    def _numbers(self, runs: list[Run], most: int) -> Iterator[int]:
        word_ids = [at for run in runs for at in range(*run)]
        if len(word_ids) > most:
            firsts = [self._postings[self._starts[at]] for at in word_ids]
            last = nsmallest(most, set(firsts))  # one text may be the first of several words
            word_ids = [at for at, first in zip(word_ids, firsts, strict=True) if first <= last[-1]]
        return (number for number, _ in groupby(merge(*(self._slice(at, at + 1) for at in word_ids))))

    def _runs(self, word: str, *, typos: bool) -> list[Run]:
        if run := self._run(word):
            return [run]
        if not typos or not _SHORTEST_TYPO <= len(word) <= _LONGEST_TYPO or word.isdigit():
            return []
        return list(filter(None, map(self._run, set(self._edits(word)))))

    def _run(self, prefix: str) -> Run | None:
        low = bisect_left(self.vocabulary, prefix)
        if low == len(self.vocabulary) or not self.vocabulary[low].startswith(prefix):
            return None
        return low, bisect_left(self.vocabulary, prefix + _LAST_CHARACTER, low)

    def _edits(self, word: str) -> Iterator[str]:
        for at in range(len(word)):
            head, tail = word[:at], word[at:]
            if not (run := self._run(head)):
                return
            yield from (head + tail[1:], head + tail[1:2] + tail[0] + tail[2:])
            low, high = run
            while (low := low + (low < high and self.vocabulary[low] == head)) < high:
                extended = self.vocabulary[low][: at + 1]
                yield from (extended + tail, extended + tail[1:])
                low = bisect_left(self.vocabulary, extended + _LAST_CHARACTER, low, high)

    def _slice(self, low: int, high: int) -> memoryview:
        return self._postings[self._starts[low] : self._starts[high]]

    def _size(self, runs: list[Run]) -> int:
        return sum(self._starts[high] - self._starts[low] for low, high in runs)

    @cached_property
    def _starts(self) -> memoryview:
        return memoryview(self.starts).cast("I")

    @cached_property
    def _postings(self) -> memoryview:
        return memoryview(self.postings).cast("I")


def _indexed(text: str) -> Iterator[str]:
    """`T-Shirt` is also found as `tshirt`, and in scripts written without spaces a word may begin anywhere."""
    for chunk in text.split():
        parts = words(chunk)
        yield from parts
        if len(parts) > 1:
            yield "".join(parts)
        if not chunk.isascii():
            yield from (part[at:] for part in parts for at in range(1, min(len(part), 30)) if part[at] >= "\u3040")
