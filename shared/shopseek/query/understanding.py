"""From typed text to a `Query`.

    cheap wirless hedphones under $100
    1. spelling    cheap wireless headphones under $100
    2. price       at most 100
    3. intent      prefers cheap
    4. terms       wireless | cordless | bluetooth,  headphone | headset | earbud

Each interpretation adds a chip (a removable label in the reply), and is skipped when the shopper has removed that chip.
"""

from collections.abc import Collection, Iterable
from functools import cached_property

from .. import limits
from ..model.retrieval import DENIED, AnyOf, Between, Condition, Form, Term
from ..text.analysis import Analyser, Word
from ..text.folding import fold
from ..text.naming import body_and_head
from .intent import Intent, intent_words, read_intent
from .lexicon import Lexicon
from .mentions import Mentions
from .prices import take_price
from .query import Chip, Query
from .spelling.speller import Speller, Spelling
from .synonyms import Synonym, Thesaurus
from .terms import SYNONYM, TermMaker, is_code, is_spaced_code

_COMPLETIONS = 12


class Interpreter:
    """Built for one lexicon and one set of synonyms, and kept until either changes."""

    def __init__(
        self, analyser: Analyser, lexicon: Lexicon, synonyms: Iterable[Synonym] = (), *, built_in: bool = True
    ) -> None:
        self.analyser, self.lexicon = analyser, lexicon
        thesaurus = Thesaurus(analyser, lexicon, synonyms, built_in=built_in)
        self._terms = TermMaker(analyser, lexicon, thesaurus)
        self._speller = Speller(analyser, lexicon, thesaurus.words)

    def understand(self, typed: str, ignored: Collection[str] = (), *, unfinished: bool = False) -> Query:
        """When `unfinished`, the last word is also matched as a prefix."""
        text = " ".join(fold(typed).split())
        if not text:
            return Query(typed)
        completions = self._completions(text) if unfinished and not typed[-1].isspace() else []
        spelling = Spelling(None, {}) if "spelling" in ignored else self._spell(text, completions)
        stem, _, last = text.rpartition(" ")
        last_is_complete = not completions or last in self.lexicon.spellings or not completions[0].startswith(last)
        chips = [Chip("spelling", "spelling", spelling.corrected)] if spelling.corrected else []
        conditions: list[Condition] = []

        text = spelling.corrected or text
        price, text = (
            take_price(text, self.lexicon.frequency.__contains__, self.analyser.language)
            if self.lexicon.priced
            else (None, text)
        )
        if price and "price" not in ignored:
            conditions.append(Between("price", price.low, price.high))
            chips.append(Chip("price", "price", str(price)))

        words = self.analyser.words(text)[: 3 * limits.QUERY_TERMS]
        brands = {w.start for mention in self._mentions.find(words) if mention.facet == "brand" for w in mention.words}
        intent = read_intent(words, text, self.analyser.language, self.lexicon, brands, ignored)
        if intent.in_stock:
            conditions.append(AnyOf.of("in_stock", ["true"]))
        mentions = self._take_mentions(intent, text, ignored)

        grouped_terms = self._terms.make(intent.subject, spelling.alternatives)[: limits.QUERY_TERMS]
        terms = [term for term, _ in grouped_terms]
        nothing_taken = not price and len(intent.subject) == len(words)
        if not terms and nothing_taken:  # only stop words, as in "The The": match them in names alone
            terms = [self._terms.in_name(word, spelling.alternatives) for word in words[: limits.QUERY_TERMS]]
        head = self._head(intent, text)
        return Query(
            typed=typed,
            corrected=spelling.corrected,
            completed=None if last_is_complete else f"{stem} {completions[0]}".lstrip(),
            subject=_original_text([*intent.subject, *intent.optional], text) if terms else "",
            terms=tuple(terms),
            hints=self._hints(intent)[: limits.QUERY_TERMS],
            head=next((at for at, (_, group) in enumerate(grouped_terms) if head in group), 0),
            conditions=tuple(conditions),
            without=tuple(form for phrase in intent.excluded for form in self._excluded(phrase)),
            preferences=tuple(intent.preferences),
            mentions=mentions,
            chips=(*chips, *intent.chips),
            has_code=any(is_code(group) or is_spaced_code(term) for term, group in grouped_terms),
            meaningful=any(self._is_known_word(term, group) for term, group in grouped_terms),
            blank=not terms and not nothing_taken,
        )

    def _completions(self, text: str) -> list[str]:
        """Completions of the last word. Those that follow the previous word in some product name come first."""
        words = self.analyser.words(text)
        if not words or words[-1].end < len(text):
            return []
        before, stem = words[-2].token if len(words) > 1 else "", self.analyser.stem
        found = self.lexicon.completions(words[-1].text, 4 * _COMPLETIONS)
        return sorted(found, key=lambda word: not self.lexicon.together(before, stem(word)))[:_COMPLETIONS]

    def _spell(self, text: str, completions: list[str]) -> Spelling:
        words = self.analyser.words(text)[: limits.QUERY_TERMS]
        protected = self._terms.joined_words(words) | {
            word.start for word in words if word.text in intent_words(self.analyser.language)
        }
        spelling = self._speller.check(words, text, protected | {words[-1].start} if completions else protected)
        if completions:
            spelling.alternatives[words[-1].token] = [(self.analyser.stem(word),) for word in completions]
        return spelling

    def _head(self, intent: Intent, text: str) -> Word | None:
        words = intent.subject
        return words[body_and_head(words, text, self.analyser.language)[1]] if words else None

    def _take_mentions(self, intent: Intent, text: str, ignored: Collection[str]) -> tuple[AnyOf, ...]:
        """Removing a mention's chip removes its words. A "laptop sleeve" does not name the category Laptops."""
        kept, head = [], self._head(intent, text)
        for mention in list(self._mentions.find(intent.subject)):
            if mention.facet == "category" and head not in mention.words:
                continue
            if intent.keep(mention.chip, ignored):
                kept.append(AnyOf.of(mention.facet, mention.values))
            elif mention.chip.id in ignored:
                intent.subject = [word for word in intent.subject if word not in mention.words]
        return tuple(kept)

    def _hints(self, intent: Intent) -> tuple[Term, ...]:
        """The optional words, negations of what was excluded ("nut-free"), and the stop word "a" of "vitamin a"."""
        hints = [term for term, _ in self._terms.make(intent.optional, {})]
        for phrase in intent.excluded:
            if self.lexicon.has(negated := (DENIED + phrase[-1].token,)):
                hints.append(Term(f"without {phrase[-1].text}", (Form(negated),)))
        if len(intent.subject) > 1 and (last := intent.subject[-1]).kind == "stop" and len(last.text) == 1:
            hints.append(self._terms.in_name(last, {}))
        return tuple(hints)

    def _excluded(self, phrase: list[Word]) -> list[Form]:
        """The phrase and its synonyms: "not grey" also excludes gray."""
        tokens = tuple(word.token for word in phrase)
        terms = [term for term, _ in self._terms.make(phrase, {})]
        shared = [form for form in terms[0].forms[1:] if all(form in term.forms for term in terms)]
        return [Form(tokens), *(form for form in shared if form.weight >= SYNONYM)]

    def _is_known_word(self, term: Term, group: list[Word]) -> bool:
        if is_code(group) or group[0].numeric or len(term.text) < 2:
            return False
        known = any(self.lexicon.has(form.tokens) for form in term.forms)
        return known or not term.text.isascii() or self._speller.is_real(term.text)

    @cached_property
    def _mentions(self) -> Mentions:
        return Mentions(self.analyser, self.lexicon)


def _original_text(words: Iterable[Word], text: str) -> str:
    """The words in their order, with the punctuation that stood between neighbours."""
    pieces, end = [], None
    for word in sorted(words, key=lambda word: word.start):
        if end is not None:
            gap = text[end : word.start]
            pieces.append(gap if len(gap) <= 1 or word.times else " ")
        pieces.append(text[max(word.start, end or 0) : word.end])
        end = word.end
    return "".join(pieces)
