"""General dictionaries, for telling a real word from a typo and one language from another."""

import gzip
from bisect import bisect_left
from collections.abc import Mapping
from functools import cache
from heapq import nlargest
from importlib.util import find_spec
from pathlib import Path

from ...text.folding import fold
from ...text.language import Language, language_named, languages

_SAMPLE, _USUAL_SHARE, _CLEAR_LEAD, _MIN_WORDS = 300, 0.6, 0.2, 30


def is_word(word: str, language: Language) -> bool:
    words, encoded = _words(language.dictionary), word.encode()
    return encoded in words[(at := bisect_left(words, encoded)) : at + 1]


def other_language(spellings: Mapping[str, int], language: Language) -> str | None:
    """The language that a catalog's commonest words are in, if that is clearly not the one given."""
    sample = nlargest(_SAMPLE, spellings, key=spellings.__getitem__)

    def share(candidate: Language) -> float:
        return sum(is_word(word, candidate) for word in sample) / len(sample)

    if len(sample) < _MIN_WORDS or not language.dictionary or (own := share(language)) >= _USUAL_SHARE:
        return None
    best, name = max((share(language_named(name)), name) for name in (*languages(), "arabic", "russian"))
    return name if best >= own + _CLEAR_LEAD else None


@cache
def _words(code: str | None) -> list[bytes]:
    """pyspellchecker's words, sorted. They are the keys of a JSON object, and splitting is faster than parsing."""
    package = find_spec("spellchecker")
    if not code or not package or not package.origin:
        return []
    packed = (Path(package.origin).parent / f"resources/{code}.json.gz").read_bytes()
    listed = gzip.decompress(packed)
    return sorted((listed if code == "en" else fold(listed.decode()).encode()).split(b'"')[1::2])
