"""Query intent: separates preferences, exclusions and intended use from the words that name the product.

    cheap hiking boots without leather for wet weather
    ^ preference       ^ exclusion     ^ use

The catalog overrides the word lists: "no" in "no show socks" and "best" in the brand Best Barns stay search terms,
because product names have those bigrams.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cache

from ..model.retrieval import AnyOf
from ..text.analysis import Word
from ..text.language import IntentWords, Language
from ..text.options import options_of
from .draft import Draft
from .exclusions import exclusions_at, markers
from .lexicon import Lexicon
from .query import Chip, Preference

_LABELS: dict[Preference, str] = {
    "cheap": "Lower prices first",
    "premium": "Premium first",
    "best": "Best rated first",
    "popular": "Popular first",
    "new": "Newest first",
    "sale": "On sale first",
}
_PRODUCT_HEAD_SHARE = 0.25  # from this `head_share` up, a word after "for" is a product ("for laptop"), not a use


@dataclass
class Intent:
    optional: list[Word] = field(default_factory=list)
    excluded: list[list[Word]] = field(default_factory=list)
    preferences: list[Preference] = field(default_factory=list)


@cache
def intent_words(language: Language) -> frozenset[str]:
    """Words that say how to search, not what for. They are never spell-corrected, and name no product."""
    word_lists = language.intent
    phrases = {
        *_preferences(language),
        *word_lists.fillers,
        *word_lists.in_stock,
        *word_lists.function_words,
        *word_lists.code_words,
    }
    return frozenset(word for phrase in phrases for word in phrase.split()) | markers(language.negation)


@cache
def grammar_words(language: Language) -> frozenset[str]:
    """Words that some step reads, though no product may have them, and so are never spell-corrected."""
    options = options_of(language)
    tables = (*language.table("recipients").values(), language.intent.possessives, options.size_words)
    return intent_words(language).union(*tables, options.audiences, options.letter_sizes)


@cache
def number_words(language: Language) -> frozenset[str]:
    """The words of price phrases and ranges, which are not spell-corrected near a number."""
    return frozenset(word for phrases in (*language.prices, *language.ranges) for p in phrases for word in p.split())


@cache
def _preferences(language: Language) -> dict[str, Preference]:
    return {phrase: name for name in _LABELS for phrase in language.preferences[name]}


def read_intent(
    draft: Draft, language: Language, lexicon: Lexicon, named: Collection[int], is_line: Callable[[str], bool]
) -> Intent:
    """Leaves the subject in `draft.words`. `named` holds the offsets of the words of brands and quoted phrases."""
    words, folded, draft.words = draft.words, draft.text, []
    intent, at = Intent(), 0
    while at < len(words):
        taken = 0 if words[at].start in named else _take_preference(draft, intent, words, at, language, lexicon)
        if not taken:
            phrases, taken = exclusions_at(words, at, folded, language, lexicon, named=words[at].start in named)
            for phrase in phrases:
                text = " ".join(word.text for word in phrase)
                if draft.keep(Chip(f"exclusion:{text}", "exclusion", f"Without {text}")):
                    intent.excluded.append(phrase)
        if not taken:
            draft.words.append(words[at])
        at += taken or 1
    _take_use(draft, intent, language.intent, lexicon, named, is_line)
    if not any(word.kind != "stop" for word in draft.words) and not lexicon.priced:
        draft.words, intent.optional = draft.words + intent.optional, []
    return intent


def _take_preference(
    draft: Draft, intent: Intent, words: Sequence[Word], at: int, language: Language, lexicon: Lexicon
) -> int:
    for length in range(min(4, len(words) - at), 0, -1):
        phrase = " ".join(word.text for word in words[at : at + length])
        if phrase in language.intent.in_stock:
            if draft.keep(Chip("stock", "stock", "In stock")):
                draft.conditions.append(AnyOf.of("in_stock", ["true"]))
            return length
        if phrase in language.intent.code_words and any(word.numeric for word in words[at + 1 : at + 3]):
            return length
        if phrase not in language.intent.fillers and phrase not in _preferences(language):
            continue
        before, after = words[at - 1 : at] if at else [], words[at + length : at + length + 1]
        if any(word.kind == "word" and lexicon.together(word.token, words[at].token) for word in before):
            return 0
        if preference := _preferences(language).get(phrase):
            if not draft.keep(Chip(f"preference:{preference}", "preference", _LABELS[preference])):
                return length
            intent.preferences.append(preference)
        if any(lexicon.together(words[at + length - 1].token, word.token) for word in after):
            intent.optional += words[at : at + length]  # "premium plus" may be a preference or a name, so it is both
        return length
    return 0


def _take_use(
    draft: Draft,
    intent: Intent,
    word_lists: IntentWords,
    lexicon: Lexicon,
    named: Collection[int],
    is_line: Callable[[str], bool],
) -> None:
    """After "for", a purpose becomes optional terms; a product or audience that it must fit stays required."""
    words = draft.words
    start = next((at for at, word in enumerate(words) if word.text in word_lists.for_ and at), None)
    if start is None or not any(word.kind != "stop" for word in words[:start]):
        return
    end = next((at for at in range(start + 2, len(words)) if words[at].text in word_lists.after_use), len(words))
    purpose = [word for word in words[start:end] if word.kind != "stop"]
    if not purpose or any(word.numeric or word.start in named or word.text in word_lists.wearers for word in purpose):
        return
    if lexicon.head_share(purpose[-1].token) < _PRODUCT_HEAD_SHARE and not any(
        map(is_line, (w.token for w in purpose))
    ):
        draft.words = words[:start] + words[end:]
        if draft.keep(Chip("use", "use", " ".join(word.text for word in words[start:end]).capitalize())):
            intent.optional += purpose
