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

_SAMPLE, _USUAL_SHARE, _MIN_SHARE, _MIN_WORDS = 300, 0.6, 0.3, 30
_CLEAR_LEAD = 0.1  # small, because catalogs in every language are full of English brand and product names
_UNACCENTED = bytes.maketrans("àáâãäçèéêëìíîïñòóôõöùúûü".encode("latin-1"), b"aaaaaceeeeiiiinooooouuuu")


def is_word(word: str, language: Language) -> bool:
    words, encoded = _words(language.dictionary), word.encode()
    return encoded in words[(at := bisect_left(words, encoded)) : at + 1]


def other_language(spellings: Mapping[str, int], language: Language) -> str | None:
    """The language that a catalog's commonest words are in, if that is clearly not the one given."""
    sample = {word.encode() for word in nlargest(_SAMPLE, spellings, key=spellings.__getitem__)}
    latin = 2 * sum(word.isascii() for word in sample) > len(sample)

    def share(candidate: Language) -> float:
        listed = _listed(candidate.dictionary)
        if latin:  # `fold` would take seconds over every dictionary
            listed = listed.decode().encode("latin-1", "replace").translate(_UNACCENTED)
        return len(sample.intersection(listed.split(b'"'))) / len(sample)

    if len(sample) < _MIN_WORDS or not language.dictionary or (own := share(language)) >= _USUAL_SHARE:
        return None
    best, name = max((share(language_named(name)), name) for name in (languages() if latin else ("arabic", "russian")))
    return name if best >= max(own + _CLEAR_LEAD, _MIN_SHARE) else None


@cache
def _words(code: str | None) -> list[bytes]:
    """pyspellchecker's words, sorted. They are the keys of a JSON object, and splitting is faster than parsing."""
    listed = _listed(code)
    return sorted((listed if code == "en" else fold(listed.decode()).encode()).split(b'"')[1::2])


def _listed(code: str | None) -> bytes:
    package = find_spec("spellchecker")
    if not code or not package or not package.origin:
        return b""
    return gzip.decompress((Path(package.origin).parent / f"resources/{code}.json.gz").read_bytes())
