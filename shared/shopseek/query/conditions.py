"""The steps that turn a query's words into conditions: prices, ranges, sizes, colours and an audience."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from ..model.retrieval import AnyOf, Between, Form, Term
from ..model.traits import COLOR
from ..text.analysis import Analyser, Word
from ..text.options import options_of
from .draft import Draft
from .filters.choices import Choice, Choices
from .filters.prices import take_price
from .filters.ranges import take_ranges
from .intent import grammar_words, number_words
from .lexicon import Lexicon
from .query import Chip
from .terms import TermMaker

_RANGE_FORMS = 36


@dataclass(frozen=True)
class ConditionReader:
    analyser: Analyser
    lexicon: Lexicon
    choices: Choices
    terms: TermMaker

    def before_unfinished(self, text: str) -> str:
        """Without a condition that is still being typed, as in "hoodie size x" and "under 30 eu"."""
        *earlier, last = text.split()
        language = self.analyser.language
        if len(earlier) > 1 and earlier[-1] in options_of(language).size_words and len(last) < 3:
            return text if self.choices.size(self.analyser.words(text)) else " ".join(earlier[:-1])
        after_amount = len(earlier) > 1 and earlier[-1].isdigit() and earlier[-2] in number_words(language)
        begins_currency = any(word != last and word.startswith(last) for word in language.prices.currencies)
        return " ".join(earlier) if after_amount and begins_currency else text

    def take_numbers(self, draft: Draft) -> None:
        """Ranges of a measure come first, so that the 50 of "under 50 inch" is not read as a price."""
        language, masked = self.analyser.language, draft.masked()
        ranges, masked = take_ranges(masked, self.lexicon, language)
        price = None
        if self.lexicon.priced:
            price, masked = take_price(masked, self.lexicon.frequency.__contains__, language, self._is_shop_word)
        draft.blank(masked)
        draft.has_numbers = bool(ranges or price)
        if price and draft.keep(Chip("price", "price", str(price))):
            draft.conditions.append(Between("price", price.low, price.high))
        for found in ranges:
            label = ", ".join(other.label for other in ranges if other.unit == found.unit)  # a unit has one chip
            draft.keep(replace(found.chip, label=label))
        for found in (found for found in ranges if found.chip.id not in draft.ignored):
            tokens = found.tokens(self.lexicon)[:_RANGE_FORMS]
            near = Term(found.label.lower(), tuple(Form((token,)) for token in tokens or [found.label]))
            if self.analyser.legacy:  # its index has no traits, so the nearest measures are searched for as words
                draft.terms.append(near)
            else:
                draft.required += found.conditions(self.lexicon)
                draft.hints += [near] * bool(tokens)  # a measure in the name is surer than one in the description

    def take_refused_size(self, draft: Draft, literal: Collection[int]) -> None:
        """Before exclusions are read, or "not xl" would leave out every product that also comes in XL."""
        size = self.choices.size([word for word in draft.words if word.start not in literal])
        if size and size.instead:
            draft.words = [word for word in draft.words if word not in size.words]
            draft.conditions += [size.instead] * draft.keep(size.chip)

    def take_refused_colors(self, draft: Draft, excluded: Sequence[Sequence[Word]]) -> list[Word]:
        """After "not red", the variant that answers the query must have another colour. Returns the colour words."""
        refused = list(self.choices.colors(phrase[0] for phrase in excluded if len(phrase) == 1))
        if refused:
            draft.conditions.append(self.choices.other_colors(refused))
        return [color.words[0] for color in refused]

    def take_options(self, draft: Draft, literal: Collection[int]) -> None:
        """Removing an option's chip removes its words, unless they are all there is to search for."""
        draft.words = [word for word in draft.words if not draft.drops_measure(word)]
        free = [word for word in draft.words if word.start not in literal]
        if size := self.choices.size(free):
            draft.words = [word for word in draft.words if word not in size.words]
            if draft.keep(size.chip):
                draft.required.append(size.condition())
                draft.chosen_words += size.words
                as_typed = [Form(tuple(word.token for word in size.words))]
                if len(size.words[-1].text) > 1 and not size.words[-1].numeric:
                    as_typed += self.terms.make(size.words[-1:], {})[0][0].forms
                forms = (*size.forms, *(form for form in dict.fromkeys(as_typed) if self.lexicon.has(form.tokens)))
                draft.terms.append(Term(" ".join(word.text for word in size.words), forms))
        for color in self.choices.colors(free):
            if draft.keep(color.chip):
                draft.colors.append(color)
            elif color.chip.id in draft.ignored:
                draft.drop(color.words)
        if draft.colors:
            draft.required.append(AnyOf.of(COLOR, {value for c in draft.colors for value in c.condition().values}))

    def take_audience(self, draft: Draft, audience: Choice | None) -> None:
        """Products for others are left out. Those that name no audience stay, after the ones that name this one."""
        if not audience or not draft.keep(audience.chip):
            return
        if audience.instead:
            draft.conditions.append(audience.instead)
            return
        said = self.terms.make(audience.words[-1:], {})
        forms = (*audience.forms, *(form for term, _ in said for form in term.forms if self.lexicon.has(form.tokens)))
        term, has_subject = (
            Term(" ".join(audience.values), forms),
            draft.terms or any(w.kind != "stop" for w in draft.words),
        )
        (draft.hints if has_subject else draft.terms).append(term)
        draft.conditions.append(audience.condition())
        draft.chosen_words += audience.words
        draft.audience = audience.condition(strictly=True)

    def _is_shop_word(self, text: str) -> bool:
        words = self.analyser.words(text)
        if not words or words[-1].kind != "word" or text in grammar_words(self.analyser.language):
            return True
        return any(
            len(t.text) > 1 and self.lexicon.has(f.tokens) for t, _ in self.terms.make(words[-1:], {}) for f in t.forms
        )
