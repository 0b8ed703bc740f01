"""Chooses the clarifying question whose answer would narrow the results most.

Each facet splits the best matches into groups. Its score is the entropy of the split, capped at 2 bits, times the
square of the share of matches that its answers cover: a question that does not apply to half of them is a poor one.
Overlap lowers the score, since no answer separates a product that is in several groups, such as a shirt in five
colours.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ..model.entry import Entry, fold_value
from ..query.filters.prices import PriceBound
from ..search.facets.values import merged_counts
from ..text.options import Options
from . import refinements
from .messages import Answer, Question
from .state import Conversation, Refinement

BROAD = 6  # with fewer full matches than this, no question is asked
_ANSWERS, _VALUE_CHARACTERS = 5, 40
_MAX_BITS, _MIN_SCORE = 2.0, 0.3
_WEIGHTS = {"category": 1.5, "price": 0.6}  # category is preferred; price splits any set, so it is the last resort
_TEXTS = {"category": "What kind are you looking for?", "price": "What is your budget?"}


class _Group(NamedTuple):
    label: str
    refinement: Refinement
    members: frozenset[str]


def question_for(
    state: Conversation, matches: Sequence[Entry], settled: Collection[str], options: Options, currency: str | None
) -> Question | None:
    """`settled` names the facets and traits that the shopper has mentioned or filtered by. `currency` is the shop's."""
    if len(matches) < BROAD:
        return None
    common = Counter(name for entry in matches for name in entry.facets if name not in ("tags", "in_stock", "rating"))
    splits = {
        facet: list(_price_groups(matches, currency) if facet == "price" else _groups(facet, matches, options))
        for facet, count in sorted(common.items())
        if facet not in settled and f"@{options.option_of(facet)}" not in settled and 2 * count >= len(matches)
    }
    scores = {facet: _WEIGHTS.get(facet, 1) * _split_score(groups, len(matches)) for facet, groups in splits.items()}
    if max(scores.values(), default=0) < _MIN_SCORE:
        return None
    facet = max(scores, key=scores.__getitem__)
    name, base_state = facet.removeprefix("attributes."), state.model_copy(update={"shown": []})
    answers = [Answer(label=group.label, conversation=base_state.adding([group.refinement])) for group in splits[facet]]
    return Question(facet=name, text=_TEXTS.get(facet, f"Which {name}?"), answers=answers)


def _groups(facet: str, matches: Sequence[Entry], options: Options) -> Iterator[_Group]:
    members: dict[str, set[str]] = {}
    spellings: dict[str, str] = {}
    for entry in matches:
        values = entry.facets.get(facet, [])
        for value in values[-1:] if facet == "category" else values:
            members.setdefault(spellings.setdefault(fold_value(value), value), set()).add(entry.id)
    counts = merged_counts(facet, {value: len(ids) for value, ids in members.items()}, options)
    useful = [v for v, n in counts.items() if n < len(matches) and len(refinements.last_level(v)) <= _VALUE_CHARACTERS]
    answers = sorted(useful, key=lambda value: -counts[value])[:_ANSWERS]
    for value in sorted(answers, key=options.size_rank) if options.option_of(facet) == "size" else answers:
        ids = members[spellings.get(fold_value(options.same_as(facet, value) or value), value)]
        yield _Group(refinements.last_level(value), refinements.choice(facet, [value]), frozenset(ids))


def _price_groups(matches: Sequence[Entry], currency: str | None) -> Iterator[_Group]:
    """Price terciles, cut at round numbers."""
    prices = {entry.id: entry.price for entry in matches if entry.price is not None}
    ordered, sign = sorted(prices.values()), refinements.currency_sign(matches, currency)
    cuts = sorted({float(f"{ordered[len(ordered) * third // 3]:.2g}") for third in (1, 2)} - {0})
    for low, high in pairwise([None, *cuts, None] if cuts else []):
        inside = frozenset(id for id, price in prices.items() if (low or 0) <= price <= (high or math.inf))
        if 0 < len(inside) < len(matches):
            refinement = refinements.price(PriceBound(low, high, sign))
            yield _Group(refinement.label, refinement, inside)


def _split_score(groups: Sequence[_Group], matches: int) -> float:
    sizes = [len(group.members) for group in groups]
    if len(sizes) < 2:
        return 0
    covered = len({id for group in groups for id in group.members})
    bits = -sum(size / sum(sizes) * math.log2(size / sum(sizes)) for size in sizes)
    return min(bits, _MAX_BITS) * (covered / matches) ** 2 * covered / sum(sizes)
