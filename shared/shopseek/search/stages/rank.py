"""Step 3: score the candidates with the formula, the learned ranker's correction and the rules' boosts."""

from collections.abc import Sequence
from functools import partial

from ...model.entry import Entry
from ...ranking import formula
from ...ranking.candidates import Candidates
from ...ranking.features import asked, behaviour
from ..outcome import Ranked, Ranking, Retrieved, Understanding

_RULE_BOOST, _MENTION_PENALTY = 0.5, 0.4


def rank(understanding: Understanding, retrieved: Retrieved) -> Ranked:
    window, rest = retrieved.matches.window_and_rest()
    return Ranked(_scored(window, understanding, retrieved), _scored(rest, understanding, retrieved))


def _scored(entries: Sequence[Entry], understanding: Understanding, retrieved: Retrieved) -> Ranking | None:
    if not entries:
        return None
    around, context = retrieved.around, understanding.context
    candidates = Candidates(
        query=understanding.query,
        entries=entries,
        lexicon=context.interpreter.lexicon,
        now=understanding.now.timestamp(),
        vector=retrieved.vector,
        closeness=retrieved.matches.found.closeness if around and around.space == "image" else None,
        signals=retrieved.signals,
        precedents=context.precedents,
        filters=(*understanding.query.conditions, *understanding.selected),
    )
    scores = _ranker(understanding, retrieved)(candidates)
    if understanding.rules.boosted:
        boosted = candidates.each(map(understanding.rules.boosts, entries))
        scores = scores.plus("rule", _RULE_BOOST * scores.comparable * boosted)
    by_words = candidates[asked.full_match]
    if retrieved.matches.relaxed and by_words.any() and candidates[asked.only_mentions][by_words > 0].all():
        by_words = candidates.zeros()
        if understanding.query.names_category:  # any goggles will do for "ski goggles", but no pad for "longboard pads"
            scores = scores.plus("only_mentions", -_MENTION_PENALTY * candidates[asked.only_mentions])
    full = by_words + candidates[behaviour.chosen] >= (0 if around else 1)
    return Ranking(candidates, scores, full)


def _ranker(understanding: Understanding, retrieved: Retrieved) -> formula.Ranker:
    weights, model = understanding.context.settings.weights, understanding.context.model
    if retrieved.around:
        return partial(formula.by_vector, weights)
    ranker = partial(formula.by_words_and_meaning, weights)
    return model.correcting(ranker) if model and understanding.query.terms else ranker
