"""Query intent: separates preferences, exclusions and intended use from the words that name the product.

    cheap hiking boots without leather for wet weather
    ^ preference       ^ exclusion     ^ use

The catalog overrides the word lists: "no" in "no show socks" and "best" in the brand Best Barns stay search terms,
because product names have those bigrams.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache

from ..text.analysis import Word
from ..text.language import IntentWords, Language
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
    subject: list[Word] = field(default_factory=list)
    optional: list[Word] = field(default_factory=list)
    excluded: list[list[Word]] = field(default_factory=list)
    preferences: list[Preference] = field(default_factory=list)
    in_stock: bool = False
    chips: list[Chip] = field(default_factory=list)

    def keep(self, chip: Chip, ignored: Collection[str]) -> bool:
        if chip.id in ignored or chip in self.chips:
            return False
        self.chips.append(chip)
        return True


@cache
def intent_words(language: Language) -> frozenset[str]:
    """Words that say how to search, not what for. They are never spell-corrected, and name no product."""
    word_lists = language.intent
    phrases = {*_preferences(language), *word_lists.fillers, *word_lists.in_stock, *word_lists.function_words}
    return frozenset(word for phrase in phrases for word in phrase.split()) | markers(language.negation)


@cache
def _preferences(language: Language) -> dict[str, Preference]:
    return {phrase: name for name in _LABELS for phrase in language.preferences[name]}


def read_intent(
    words: Sequence[Word],
    folded: str,
    language: Language,
    lexicon: Lexicon,
    named: Collection[int],
    ignored: Collection[str],
) -> Intent:
    """`named` holds the start offset of every word that is part of a brand name."""
    intent, at = Intent(), 0
    while at < len(words):
        taken = 0 if words[at].start in named else _take_preference(intent, words, at, language, lexicon, ignored)
        if not taken:
            phrases, taken = exclusions_at(words, at, folded, language, lexicon, named=words[at].start in named)
            for phrase in phrases:
                text = " ".join(word.text for word in phrase)
                if intent.keep(Chip(f"exclusion:{text}", "exclusion", f"Without {text}"), ignored):
                    intent.excluded.append(phrase)
        if not taken:
            intent.subject.append(words[at])
        at += taken or 1
    _take_use(intent, language.intent, lexicon, named, ignored)
    if not any(word.kind != "stop" for word in intent.subject) and not lexicon.priced:
        intent.subject, intent.optional = intent.subject + intent.optional, []
    return intent


def _take_preference(
    intent: Intent, words: Sequence[Word], at: int, language: Language, lexicon: Lexicon, ignored: Collection[str]
) -> int:
    for length in range(min(4, len(words) - at), 0, -1):
        phrase = " ".join(word.text for word in words[at : at + length])
        if phrase in language.intent.in_stock:
            intent.in_stock |= intent.keep(Chip("stock", "stock", "In stock"), ignored)
            return length
        if phrase not in language.intent.fillers and phrase not in _preferences(language):
            continue
        before, after = words[at - 1 : at] if at else [], words[at + length : at + length + 1]
        if any(word.kind == "word" and lexicon.together(word.token, words[at].token) for word in before):
            return 0
        if preference := _preferences(language).get(phrase):
            if not intent.keep(Chip(f"preference:{preference}", "preference", _LABELS[preference]), ignored):
                return length
            intent.preferences.append(preference)
        if any(lexicon.together(words[at + length - 1].token, word.token) for word in after):
            intent.optional += words[at : at + length]  # "premium plus" may be a preference or a name, so it is both
        return length
    return 0


def _take_use(
    intent: Intent, word_lists: IntentWords, lexicon: Lexicon, named: Collection[int], ignored: Collection[str]
) -> None:
    """After "for", a purpose becomes optional terms; a product or audience that it must fit stays required."""
    words = intent.subject
    start = next((at for at, word in enumerate(words) if word.text in word_lists.for_ and at), None)
    if start is None or not any(word.kind != "stop" for word in words[:start]):
        return
    end = next((at for at in range(start + 2, len(words)) if words[at].text in word_lists.after_use), len(words))
    purpose = [word for word in words[start:end] if word.kind != "stop"]
    if not purpose or any(word.numeric or word.start in named or word.text in word_lists.audiences for word in purpose):
        return
    if lexicon.head_share(purpose[-1].token) < _PRODUCT_HEAD_SHARE:
        intent.subject = words[:start] + words[end:]
        if intent.keep(Chip("use", "use", " ".join(word.text for word in words[start:end]).capitalize()), ignored):
            intent.optional += purpose
