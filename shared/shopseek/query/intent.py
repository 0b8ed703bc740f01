"""The words of a query that are wishes and not names.

    cheap hiking boots without leather for wet weather
    ^ preference       ^ exclusion     ^ use

The catalog has the last word: "no" in "no show socks" and "best" in a brand called Best Barns stay as they are,
because products' names have those words side by side.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from .analysis import Word
from .exclusions import MARKERS, exclusions_at
from .lexicon import Lexicon
from .query import Chip, Preference

_PREFERENCES: dict[Preference, tuple[str, str]] = {  # its label, and how it is said
    "cheap": ("Lower prices first", "cheap,cheaper,cheapest,affordable,budget,inexpensive,economical,bargain,low cost,"
              "low price,low priced,lowest price,best price,budget friendly,entry level,not expensive,"
              "not too expensive,not very expensive,not pricey,not too pricey"),
    "premium": ("Premium first", "premium,luxury,high end,expensive,most expensive,upscale,flagship,top of the line"),
    "best": ("Best rated first", "best,best rated,top rated,highest rated,highly rated,best reviewed,good,great,"
             "high quality,good quality"),
    "popular": ("Popular first", "popular,most popular,best selling,bestselling,best seller,best sellers,top selling"),
    "new": ("Newest first", "newest,latest,new arrivals"),
    "sale": ("On sale first", "on sale,sale,discounted,deal,deals,clearance"),
}  # fmt: skip
_SAID = {tuple(phrase.split()): name for name, (_, phrases) in _PREFERENCES.items() for phrase in phrases.split(",")}
_IN_STOCK = ("in", "stock")
_FILLERS = {
    tuple(phrase.split())
    for phrase in "i want,i need,i am looking for,i'm looking for,looking for,show me,find me,where can i find,"
    "do you have,do you sell,near me,for sale,buy,please,something,but".split(",")
}
_AUDIENCES = frozenset("men women ladies kids children boys girls baby babies toddlers dogs cats dog cat".split())
_FUNCTION_WORDS = "under below above over less more than between around about dollars dollar bucks euros least most"
VOCABULARY = frozenset(
    {word for phrase in (*_SAID, *_FILLERS, _IN_STOCK) for word in phrase} | {*MARKERS, *_FUNCTION_WORDS.split()}
)
_NAMES_A_PRODUCT = 0.25  # a kindness from which a word after "for" is a thing ("for laptop") and not a use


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


def read_intent(
    words: Sequence[Word],
    folded: str,
    language: str,
    lexicon: Lexicon,
    named: Collection[int],
    ignored: Collection[str],
) -> Intent:
    """`named` holds the start of every word that is part of a brand's name."""
    intent, at = Intent(), 0
    while at < len(words):
        taken = 0 if words[at].start in named else _wish(intent, words, at, lexicon, ignored)
        if not taken:
            phrases, taken = exclusions_at(words, at, folded, language, lexicon, named=words[at].start in named)
            for phrase in phrases:
                text = " ".join(word.text for word in phrase)
                if intent.keep(Chip(f"exclusion:{text}", "exclusion", f"Without {text}"), ignored):
                    intent.excluded.append(phrase)
        if not taken:
            intent.subject.append(words[at])
        at += taken or 1
    _use(intent, lexicon, named, ignored)
    if not any(word.kind != "stop" for word in intent.subject) and not lexicon.priced:
        intent.subject, intent.optional = intent.subject + intent.optional, []
    return intent


def _wish(intent: Intent, words: Sequence[Word], at: int, lexicon: Lexicon, ignored: Collection[str]) -> int:
    for length in range(min(4, len(words) - at), 0, -1):
        phrase = tuple(word.text for word in words[at : at + length])
        if phrase == _IN_STOCK:
            intent.in_stock |= intent.keep(Chip("stock", "stock", "In stock"), ignored)
            return length
        if phrase not in _FILLERS and phrase not in _SAID:
            continue
        before, after = words[at - 1 : at] if at else [], words[at + length : at + length + 1]
        if any(word.kind == "word" and lexicon.together(word.token, words[at].token) for word in before):
            return 0
        if preference := _SAID.get(phrase):
            if not intent.keep(Chip(f"preference:{preference}", "preference", _PREFERENCES[preference][0]), ignored):
                return length
            intent.preferences.append(preference)
        if any(lexicon.together(words[at + length - 1].token, word.token) for word in after):
            intent.optional += words[at : at + length]  # "premium plus" may be a wish or a name, so it is both
        return length
    return 0


def _use(intent: Intent, lexicon: Lexicon, named: Collection[int], ignored: Collection[str]) -> None:
    """After "for" comes either a purpose, which is good to have, or something or someone that the thing must fit."""
    words = intent.subject
    start = next((at for at, word in enumerate(words) if word.text == "for" and at), None)
    if start is None or not any(word.kind != "stop" for word in words[:start]):
        return
    end = next((at for at in range(start + 2, len(words)) if words[at].text in ("with", "in")), len(words))
    purpose = [word for word in words[start:end] if word.kind != "stop"]
    if not purpose or any(word.numeric or word.start in named or word.text in _AUDIENCES for word in purpose):
        return
    if lexicon.kindness(purpose[-1].token) < _NAMES_A_PRODUCT:
        intent.subject = words[:start] + words[end:]
        if intent.keep(Chip("use", "use", " ".join(word.text for word in words[start:end]).capitalize()), ignored):
            intent.optional += purpose
