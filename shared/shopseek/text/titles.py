"""The segments of a title that dashes divide.

Korvo - Crisp 2-Slice Toaster - 850W - Cream    a brand first, so the name starts at "Crisp"
My Brave Toaster - Paperback                    a format last, so it is a work: a book, and no toaster
"""

import re
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from .folding import fold
from .language import Language
from .markup import blank_markup
from .options import options_of, squashed

UNKNOWN_WORK = "work"  # a format that the catalog taught, of which nothing more is known
_BRAND_WORDS, _FORMAT_WORDS = 4, 4
_DASH = re.compile(r"(?<! ) ++[-|] +")
_BRACKETED_END = re.compile(r"(?<! ) *+[(\[]([^()\[\]]*)[)\]]$")
_WORD = re.compile(r"[^\W\d_]{2,}")
_TRAILING_DETAIL = re.compile(r"[,(\[]| / | (?:for|with|in) ")


class Title(NamedTuple):
    """Offsets are into the folded name."""

    start: int  # where the name proper begins, after any brand
    end: int  # for a work, where its title ends
    work: str | None  # "movie", "album", "book", "game" or `UNKNOWN_WORK`
    dashed: bool
    main: str  # the segment at `start`
    suffix: str  # the last segment's words, if they could be a format

    @property
    def last_word(self) -> str:
        return "".join(_WORD.findall(_TRAILING_DETAIL.split(self.main)[0])[-1:])


def read_title(
    name: str, brand: str | None, language: Language, formats: Collection[str] = (), *, brand_first: bool = False
) -> Title:
    folded = fold(blank_markup(name))
    dashes = list(_DASH.finditer(folded))
    if not dashes:
        return _bracketed_work(folded, language) or Title(0, len(folded), None, False, folded, "")
    first, second, *_ = segments = _DASH.split(folded)
    suffix = _format_key(segments[-1])
    is_brand = bool(squashed(first)) and squashed(brand or "").startswith(squashed(first))
    if not is_brand and (bracketed := _bracketed_work(first, language)):  # "Dune (Paperback) - Frank Herbert"
        return bracketed
    if not is_brand and (work := _formats(language).get(suffix) or (UNKNOWN_WORK if suffix in formats else None)):
        return Title(0, dashes[0].start(), work, True, first, "")

    options, lengths = options_of(language), (len(first.split()), len(second.split()))
    is_option = bool(options.colors_in(second) or options.sizes_in(second)) and lengths[1] <= 2
    unbranded_guess = not brand and lengths[0] <= 2 and lengths[1] > lengths[0]
    looks_like_brand = lengths[0] <= _BRAND_WORDS if brand_first else unbranded_guess
    if is_brand or (looks_like_brand and not is_option):
        return Title(dashes[0].end(), len(folded), None, True, second, "")
    could_be_format = len(suffix.split()) <= _FORMAT_WORDS and not (
        options.colors_in(suffix) or options.sizes_in(suffix)
    )
    return Title(0, len(folded), None, True, first, suffix if could_be_format else "")


def _bracketed_work(text: str, language: Language) -> Title | None:
    bracketed = _BRACKETED_END.search(text) if text.endswith((")", "]")) else None
    work = _formats(language).get(_format_key(bracketed[1])) if bracketed else None
    return Title(0, bracketed.start(), work, False, text, "") if bracketed and work else None


def _format_key(segment: str) -> str:
    """Without numbers, so that "GameDeck 4" and "GameDeck 5" are one format."""
    return " ".join(_WORD.findall(segment))


@cache
def _formats(language: Language) -> dict[str, str]:
    return {_format_key(name): work for work, names in language.table("works").items() for name in names}
