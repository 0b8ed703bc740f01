"""What a product is, who makes it and what it is for, from its title and its category."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import dropwhile, pairwise, takewhile
from typing import NamedTuple

from ...model.product import CATEGORY_SEPARATOR, Product
from ...model.traits import ACCESSORY, FITS, INITIALS, LEAD, MAKER, MODEL, ROLE, WORK
from ...text.analysis import Analyser, Word
from ...text.folding import fold
from ...text.language import Language
from ...text.naming import accessory_nouns, body_and_head, models_in
from ...text.options import options_of
from ...text.titles import UNKNOWN_WORK, Title
from ...text.units import ROMAN_NUMERALS

_MAX_FITS, _MAX_MODELS = 8, 12
_INITIALS = range(2, 7)


class Identity(NamedTuple):
    body: int  # the index of the name's word where trailing detail begins
    head: int | None  # the index of its head noun; a work's title has none
    kinds: list[str]
    traits: dict[str, list[str]]
    tokens: list[str]  # that it should be found by, though its text lacks them


def identify(product: Product, words: Sequence[Word], folded: str, title: Title, analyser: Analyser) -> Identity:
    """`words` and `folded` are the name's."""
    language, by_category = analyser.language, list(_category_kinds(product.category or "", analyser))
    start = next((at for at, word in enumerate(words) if word.start >= title.start), 0)
    body, head = body_and_head(words, folded, language, start)
    traits = {MODEL: [model for _, model in models_in(words, folded, language)][:_MAX_MODELS]}
    if not words:
        return Identity(0, None, by_category, traits, [])

    if title.work or (_works(analyser).intersection(by_category) and words[head].token not in by_category):
        end = title.end if title.work else next((w.start for w in words[body:]), len(folded))
        body = sum(word.start < end for word in words)
        kinds = [analyser.stem(title.work)] if title.work else by_category[:1]
        found_by = [] if title.work == UNKNOWN_WORK else kinds[:]
        if title.work not in ("game", UNKNOWN_WORK, None):  # a "DVD" is a kind of thing, but a "PlayStation" is another
            kinds += [word.token for word in words[-1:]]
        found_by += [INITIALS + letters for letters in _initials(words[:body], folded)]
        return Identity(body, None, [*kinds, *by_category], traits | {ROLE: [WORK]}, found_by)

    if _lists_details(words, folded, language):
        listed = takewhile(lambda at: words[at].text not in language.names.links, range(head, len(words)))
        head = max((at for at in listed if words[at].kind == "word" and _is_noun(words[at], language)), default=head)
        body = max(body, head + 1)
    maker = analyser.tokens(product.brand or "") or tuple(word.token for word in words[: start or 1])
    own = [word for word in words[start : max(body, head + 1)] if word.kind == "word" and word.token not in maker]
    traits |= {
        MAKER: list(maker[:1]),
        LEAD: [word.token for word in own if word.text not in language.names.never_heads][:1],
        FITS: _fits(words[body:], language),
        ROLE: [ACCESSORY] if _is_accessory(words[head], product.category or "", analyser) else [],
    }
    brand = [word for word in analyser.words(product.brand) if word.kind != "number"] if product.brand else []
    initials = [INITIALS + "".join(word.text[0] for word in brand)] if len(brand) > 2 else []
    return Identity(body, head, [words[head].token, *by_category], traits, initials)


@cache
def _works(analyser: Analyser) -> frozenset[str]:
    return frozenset(map(analyser.stem, analyser.language.table("works")))


def _lists_details(words: Sequence[Word], folded: str, language: Language) -> bool:
    """`55" Class - LED - 1080p - HDTV` is a list of details, and the noun comes last."""
    return any(
        word.text in language.names.grades and folded[word.end : after.start] in (" - ", " / ")
        for word, after in pairwise(words)
    )


def _is_noun(word: Word, language: Language) -> bool:
    described = word.text in language.names.never_heads or options_of(language).colors_in(word.text)
    return len(word.text) > 1 and not described


def _category_kinds(category: str, analyser: Analyser) -> Iterator[str]:
    """The category "Laptops & Tablets" names two kinds of product, and "Laptop & Tablet Cases" one."""
    parts = re.split(r",|&| and |/", category.rpartition(CATEGORY_SEPARATOR)[2])
    phrases = [(words, part) for part in parts if (words := analyser.words(part))]
    for words, part in phrases:
        head = words[body_and_head(words, fold(part), analyser.language)[1]]
        if words is phrases[-1][0] or len(phrases[-1][0]) == 1 or head.text.endswith("s"):
            yield head.token


def _fits(tail: Sequence[Word], language: Language) -> list[str]:
    after = dropwhile(lambda word: word.text not in language.names.fits, tail)
    plain = (word.token for word in after if word.kind == "word" and word.text not in language.names.fits)
    return list(dict.fromkeys(plain))[:_MAX_FITS]


def _is_accessory(head: Word, category: str, analyser: Analyser) -> bool:
    """A top category called "Accessories" holds belts and hats, which are for no other product."""
    below_top = fold(category).partition(CATEGORY_SEPARATOR)[2]
    filed_as_one = not analyser.language.kinds.accessory_categories.isdisjoint(below_top.split())
    return filed_as_one or head.token in accessory_nouns(analyser)


def _initials(title: Sequence[Word], folded: str) -> set[str]:
    """Of the title and of its subtitle, with and without an opening "The" and a sequel's number."""
    phrases: list[list[Word]] = [[]]
    sequel = ""
    for at, word in enumerate(title):
        if at and folded[title[at - 1].end : word.start].strip(" '-."):
            phrases.append([])
        if word.numeric or (word.text in ROMAN_NUMERALS and phrases[-1]):
            sequel = sequel or ROMAN_NUMERALS.get(word.text, word.text) * (len(phrases) == 1 and word.text.isalnum())
            phrases.append([])
        else:
            phrases[-1].append(word)
    spellings = (phrase[skip:] for phrase in phrases[:3] if phrase for skip in {0, phrase[0].kind == "stop"})
    initials = {"".join(word.text[0] for word in words) for words in spellings if len(words) in _INITIALS}
    return initials | {letters + sequel for letters in initials}
