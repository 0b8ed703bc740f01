"""Spelling, against the catalog's own words.

A word that no product has is replaced by the likeliest word, or pair of words, that some product does have. Likely
means common in the catalog, few typos away, and seen beside the query's other words: "door dtop" is "door stop" though
"top" is commoner. A word that the catalog has is never replaced, but may gain an alternative: "lover doors" also
looks for "louver". Numbers and codes are never touched, and a real word is left alone unless the context insists.
"""

import gzip
import math
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, cached_property, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from rapidfuzz.distance import OSA

from ...text.analysis import Analyser, Word
from ..lexicon import Lexicon
from .typos import sound_of, typo_cost
from .vocabulary import Vocabulary

_SPLIT, _CUT_SHORT, _CONTEXT, _CLOSE_SECOND = 2.0, 4.0, 3.0, 1.5  # in the units of the log of a word's count


class Guess(NamedTuple):
    text: str
    tokens: tuple[str, ...]
    likelihood: float
    typos: int
    sounds_alike: bool


class Spelling(NamedTuple):
    corrected: str | None
    alternatives: dict[str, list[tuple[str, ...]]]  # a token, and what else may have been meant by it


class Speller:
    def __init__(self, analyser: Analyser, lexicon: Lexicon, synonyms: Iterable[str]) -> None:
        """`synonyms` are words that lead to products without being in any."""
        self._analyser, self._lexicon = analyser, lexicon
        self._synonyms = synonyms
        self._guesses = lru_cache(maxsize=20_000)(self._find_guesses)

    def is_real(self, word: str) -> bool:
        words, sought = _dictionary(self._analyser.language.dictionary), word.encode()
        return sought in words[(at := bisect_left(words, sought)) : at + 1]

    def check(self, words: Sequence[Word], folded: str, settled: Collection[int]) -> Spelling:
        """`settled` holds the starts of words that are known to be right."""
        content = [word for word in words if word.kind != "stop"]
        in_codes = {word.run for word in words if word.numeric}
        tokens = [word.token for word in content]
        fixes: list[tuple[Word, str]] = []
        alternatives: dict[str, list[tuple[str, ...]]] = {}
        understood = lost = 0
        for at, word in enumerate(content):
            if word.kind != "word" or not word.text.replace("'", "").isalpha() or len(word.text) < 3:
                continue
            before, after = tokens[at - 1] if at else "", tokens[at + 1] if at + 1 < len(tokens) else ""
            if word.start in settled or (word.run in in_codes and len(word.text) < 6):
                understood += 1
            elif word.token in self._lexicon.frequency:
                understood += 1
                if guess := self._alternative(word, before, after):
                    alternatives[word.token] = [guess.tokens]
            elif likeliest := self._replacements(word, before, after):
                fixes.append((word, likeliest[0].text))
                tokens[at] = likeliest[0].tokens[-1]
                if len(likeliest) > 1 and len(likeliest[0].tokens) == 1:
                    alternatives[tokens[at]] = [likeliest[1].tokens]
            else:
                lost += not self.is_real(word.text)
        if lost and not understood:  # among gibberish, a short word that is near a real one is there by chance
            fixes = [(word, text) for word, text in fixes if len(word.text) > 5]
        for word, text in reversed(fixes):
            folded = folded[: word.start] + text + folded[word.end :]
        return Spelling(folded if fixes else None, alternatives)

    def _replacements(self, word: Word, before: str, after: str) -> list[Guess]:
        """The likeliest, then any different word that is nearly as likely."""
        guesses = self._guesses(word.text, _typos_allowed(word.text))
        scored = [(guess, self._context(guess.tokens, before, after)) for guess in guesses]
        if len(word.text) == 3:
            scored = [(guess, context) for guess, context in scored if context]
        elif scored and self.is_real(word.text):
            scored = [
                (g, context) for g, context in scored if g.typos <= 1 and (context or self._obvious_typo(word, g))
            ]
        else:
            far = min(_typos_allowed(word.text), 3)
            scored = [(g, context) for g, context in scored if g.typos < far or context or g.sounds_alike]
        ranked = sorted(((guess.likelihood + context, guess) for guess, context in scored), reverse=True)
        return [
            guess
            for at, (likelihood, guess) in enumerate(ranked)
            if not at or (likelihood > ranked[0][0] - _CLOSE_SECOND and guess.tokens != ranked[0][1].tokens)
        ]

    def _obvious_typo(self, word: Word, guess: Guess) -> bool:
        """With no context, "nickle" may be "nickel" and "doorstop" "door stop", but "boat" is not "boot"."""
        if len(guess.tokens) == 2:
            return bool(self._lexicon.together(*guess.tokens))
        return guess.sounds_alike and (len(word.text) >= 6 or len(guess.text) > len(word.text))

    def _alternative(self, word: Word, before: str, after: str) -> Guess | None:
        frequency = self._lexicon.frequency
        own = frequency[word.token]
        if own * 500 > self._lexicon.size or self._context((word.token,), before, after):
            return None
        best, lead = None, 0.0
        for guess in self._guesses(word.text, 1):
            count = frequency.get(guess.tokens[0], 0)
            if guess.typos > 1 or len(guess.tokens) > 1 or guess.tokens[0] == word.token or count <= own:
                continue
            context = self._context(guess.tokens, before, after)
            if (context or (count > 20 * own and not self.is_real(word.text))) and context + math.log(count) > lead:
                best, lead = guess, context + math.log(count)
        return best

    def _context(self, tokens: Sequence[str], before: str, after: str) -> float:
        counts = self._lexicon.together(before, tokens[0]), self._lexicon.together(tokens[-1], after)
        turned = self._lexicon.together(tokens[-1], before) + self._lexicon.together(after, tokens[0])
        return sum(_CONTEXT + math.log(count) / 2 for count in counts if count) + (_CONTEXT / 2 if turned else 0)

    def _find_guesses(self, text: str, allowed: int) -> list[Guess]:
        sound = sound_of(text)
        guesses = list(self._splits(text))
        for known in self._vocabulary.near(text, allowed):
            typos, alike = OSA.distance(text, known), sound_of(known) == sound
            if known[0] == text[0] or alike or (typos == 1 and len(text) > 3) or (typos == 2 and len(text) > 7):
                likelihood = self._commonness(known) - typo_cost(text, known)
                guesses.append(Guess(known, (self._analyser.stem(known),), likelihood, typos, alike))
        if len(text) >= 4:
            guesses += (
                Guess(known, (self._analyser.stem(known),), self._commonness(known) - _CUT_SHORT, 2, True)
                for known in self._lexicon.completions(text, 3)
            )
        return guesses

    def _splits(self, text: str) -> Iterator[Guess]:
        frequency, stem = self._lexicon.frequency, self._analyser.stem
        for cut in range(2, len(text) - 1):
            first, second = stem(text[:cut]), stem(text[cut:])
            if first in frequency and second in frequency:
                if together := self._lexicon.together(first, second):
                    likelihood = math.log(3 * together) - _SPLIT
                elif min(cut, len(text) - cut) >= 3 and {text[:cut], text[cut:]} <= self._lexicon.spellings.keys():
                    likelihood = math.log(min(frequency[first], frequency[second])) - 5 * _SPLIT
                else:
                    continue
                yield Guess(f"{text[:cut]} {text[cut:]}", (first, second), likelihood, 1, True)

    def _commonness(self, word: str) -> float:
        return math.log(self._lexicon.spellings.get(word, 3))

    @cached_property
    def _vocabulary(self) -> Vocabulary:
        return Vocabulary([*self._lexicon.spellings, *self._synonyms])


def _typos_allowed(text: str) -> int:
    """The last of these counts only with other evidence: the context, or the sound."""
    return 1 if len(text) < 4 else 2 if len(text) < 7 else 3 if len(text) < 10 else 4


@cache
def _dictionary(code: str | None) -> list[bytes]:
    """pyspellchecker's words, in order. They are the keys of a JSON object, and splitting is faster than parsing."""
    package = find_spec("spellchecker")
    if not code or not package or not package.origin:
        return []
    packed = (Path(package.origin).parent / f"resources/{code}.json.gz").read_bytes()
    return sorted(gzip.decompress(packed).split(b'"')[1::2])
