"""Interprets a follow-up query in the context of the current results.

    after "gaming laptop"    under $1000, not Kestra, in black    a price, a brand ruled out, a colour chosen
                             at least 16gb                        a measure, which filters
                             backlit                              a word that some of these results have
                             desk lamp                            another kind of product: a new search

Prices, sizes, measures, comparisons, exclusions and preferences always refine. Other words refine when they describe
the products found, and start afresh when they name a kind of product or have nothing to do with these.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from ..model.entry import Entry, fold_value
from ..model.retrieval import Between, Term
from ..query.filters.prices import PriceBound, take_price
from ..query.lexicon import Lexicon
from ..query.mentions import Mention, Mentions
from ..query.query import Chip, Query
from ..query.understanding import Interpreter
from ..search.outcome import Outcome
from ..text.folding import fold
from . import refinements
from .comparisons import take_comparisons
from .constraints import Constraint, take_constraints, take_range_constraints
from .patterns import patterns_of
from .state import Conversation, Refinement

_PRODUCT_HEAD_SHARE = 0.25


@dataclass
class Turn:
    refinements: list[Refinement] = field(default_factory=list)
    superseded: list[str] = field(default_factory=list)  # first-query chips it replaces: "black" in "black boots"
    fresh: bool = False
    unsure: bool = False  # some words were added unparsed, so a language model may do better

    def applied_to(self, state: Conversation) -> Conversation:
        return state.without(self.superseded).adding(self.refinements)


def read_turn(
    typed: str, before: Outcome, matches: Sequence[Entry], shown: Sequence[Entry | None], about: Entry | None = None
) -> Turn:
    """`matches` are the top results of the search `before`. `about` is the implied product of any comparison.

    The refinements are filled in even if the turn is `fresh`, that is, starts a new search.
    """
    interpreter, turn = before.context.interpreter, Turn()
    language = interpreter.analyser.language
    patterns = patterns_of(language)
    text = patterns.refusal.sub("not", " ".join(fold(typed).split()))
    continues = bool(patterns.continuation.match(text))
    ranges, text = take_range_constraints(text, interpreter)
    bound, text = take_price(text, lambda _: False, language) if interpreter.lexicon.priced else (None, text)
    turn.refinements, compared, text = take_comparisons(" ".join(text.split()), shown, matches, about, patterns)
    continues |= bool(turn.refinements)
    if new_bound := bound or compared:
        within = _merged_bound(
            new_bound, before, refinements.currency_sign(matches, before.context.settings.shop.currency)
        )
        turn.refinements.append(refinements.price(within, strictly=None if bound else compared))
    text = " ".join(patterns.chatter.sub(" ", text).split())
    text = interpreter.understand(text).corrected or text

    constraints, text = take_constraints(text, interpreter)
    _constrain(turn, [*ranges, *constraints], before.query)
    text, unrelated = _take_choices(turn, text, before, matches)
    query = interpreter.understand(text)
    turn.refinements += [
        refinements.of_chip(c) for c in query.chips if c.kind in ("preference", "stock", "exclusion", "use")
    ]
    turn.superseded += [
        chip.id for chip in before.query.chips for c in query.chips if c.id == f"exclusion:{chip.id.partition(':')[2]}"
    ]
    words = interpreter.analyser.words(query.subject)
    if text.startswith(tuple(f"{word} " for word in language.intent.for_)) and query.terms:
        purpose = " ".join(["for", *(word.text for word in words if word.kind != "stop")])
        turn.refinements.append(refinements.of_chip(Chip("use", "use", purpose.capitalize())))
    elif query.terms and any(word.kind != "stop" for word in words):
        turn.refinements.append(refinements.plain(query))
        turn.unsure, unrelated = True, unrelated or _is_another_search(query, before, matches)
    turn.fresh = unrelated and not continues
    return turn


def _constrain(turn: Turn, constraints: Sequence[Constraint], query: Query) -> None:
    turn.refinements += [constraint.refinement for constraint in constraints]
    turn.superseded += [constraint.chip for constraint in constraints if constraint.replaces(query)]
    chosen = {constraint.chip.partition(":")[0] for constraint in constraints} - {"measure"}
    turn.superseded += [chip.id for chip in query.chips if chip.id.partition(":")[0] in chosen]


def _merged_bound(bound: PriceBound, before: Outcome, sign: str) -> PriceBound:
    """Keeps an earlier bound on the other side unless the range would be empty: "over $500", then "under $900"."""
    low, high = bound.low, bound.high
    price_filter = before.request.filters.price
    for earlier in (*before.query.conditions, *before.selected):
        if (
            not isinstance(earlier, Between)
            or earlier.facet != "price"
            or (price_filter and (price_filter.min, price_filter.max) == earlier[1:])
        ):
            continue
        if low is None and earlier.low is not None and earlier.low < (high or 0):
            low = earlier.low
        elif high is None and earlier.high is not None and earlier.high > (low or 0):
            high = earlier.high
    return PriceBound(low, high, bound.sign or sign)


def _take_choices(turn: Turn, text: str, before: Outcome, matches: Sequence[Entry]) -> tuple[str, bool]:
    """Brands and attribute values become filters. Returns the other words, and whether a value fits no result."""
    interpreter, rest, unrelated = before.context.interpreter, text, False
    chosen: dict[str, list[str]] = {}
    narrowed = {condition.facet for condition in (*before.selected, *before.query.mentions)}
    end, negated, patterns = 0, False, patterns_of(interpreter.analyser.language)
    for mention in _mentions(interpreter).find(interpreter.analyser.words(text)):
        start, negation = mention.words[0].start, patterns.refused.search(text, 0, mention.words[0].start)
        negated = bool(negation) or (negated and bool(patterns.joined.fullmatch(text, end, start)))
        end, facet = mention.words[-1].end, _facet_in_results(mention, matches)
        if not facet or facet == "category" or (negated and facet != "brand"):
            continue
        if negated:
            turn.refinements.append(refinements.choice(facet, mention.values, negated=True))
            turn.superseded += [chip.id for chip in before.query.chips if chip.id == mention.chip.id]
        else:
            chosen.setdefault(facet, []).extend(mention.values)
            unrelated |= facet not in narrowed and not any(_has_value(e, facet, mention.values) for e in matches)
        start = negation.start() if negation else start
        rest = rest[:start] + " " * (end - start) + rest[end:]
    for facet, values in chosen.items():
        turn.refinements.append(refinements.choice(facet, values))
        name = facet.removeprefix("attributes.")
        turn.superseded += [chip.id for chip in before.query.chips if chip.id.startswith(f"{name}:")]
    return " ".join(rest.split()), unrelated


def _facet_in_results(mention: Mention, matches: Sequence[Entry]) -> str | None:
    """Among laptops "16GB" is memory, among cards storage. None when these products have no such attribute."""
    if not mention.facet.startswith("attributes."):
        return mention.facet
    having = [f for e in matches for f in e.facets if f.startswith("attributes.") and _has_value(e, f, mention.values)]
    if having:
        return max(dict.fromkeys(having), key=having.count)
    return mention.facet if not matches or any(mention.facet in entry.facets for entry in matches) else None


def _is_another_search(query: Query, before: Outcome, matches: Sequence[Entry]) -> bool:
    """A product type starts a new search, unless the last one named none, as with "headphones" after "Sonara"."""
    if not any(all(_has_term(entry, term) for term in query.terms) for entry in matches):
        return True
    lexicon = before.context.interpreter.lexicon
    return _is_kind(query.terms[query.head], lexicon) and any(_is_kind(term, lexicon) for term in before.query.terms)


def _is_kind(term: Term, lexicon: Lexicon) -> bool:
    return any(lexicon.head_share(form.tokens[-1]) >= _PRODUCT_HEAD_SHARE for form in term.forms[:2])


def _has_term(entry: Entry, term: Term) -> bool:
    tokens = set(f"{entry.name} {entry.details} {entry.description}".split())
    return any(tokens.issuperset(form.tokens) for form in term.forms)


def _has_value(entry: Entry, facet: str, values: Sequence[str]) -> bool:
    return not set(map(fold_value, values)).isdisjoint(map(fold_value, entry.facets.get(facet, ())))


@lru_cache(maxsize=1)
def _mentions(interpreter: Interpreter) -> Mentions:
    return Mentions(interpreter.analyser, interpreter.lexicon)
