"""From a place in the order to a result that a shopper can read."""

from collections.abc import Collection, Sequence

from ..catalog.product import PublicProduct
from ..query.analysis import Analyser, Word
from ..query.folding import fold, origins
from ..ranking import formula, reasons
from .ordering import Placed
from .outcome import Verdict
from .reply import Result

_HIGHLIGHTED_CHARACTERS = 400


def result_of(
    placed: Placed, analyser: Analyser, *, explain: bool, verdict: Verdict | None = None
) -> tuple[Result, list[Word]]:
    """Also the words of the product's name, which cost something to work out and are wanted again."""
    candidates, scores, entry, at = placed.ranking.candidates, placed.ranking.scores, placed.entry, placed.at
    product = PublicProduct.model_validate_json(entry.product)
    asked = {t for term in (*candidates.query.terms, *candidates.query.hints) for f in term.forms for t in f.tokens}
    name = analyser.words(product.name) if asked else []
    highlights = {"name": _highlights(product.name, name, asked)}
    if product.description and not asked.isdisjoint(entry.description.split()):
        opening = product.description[:_HIGHLIGHTED_CHARACTERS]
        highlights["description"] = _highlights(opening, analyser.words(opening), asked)
    result = Result(
        product=product,
        score=round(float(scores.total[at]), 4),
        reason=verdict.reason if verdict and verdict.reason else reasons.reason(candidates, at, pinned=placed.pinned),
        match=verdict.score if verdict else int(candidates[formula.match_figure][at]),
        relaxed=not placed.full,
        pinned=placed.pinned,
        highlights={field: spans for field, spans in highlights.items() if spans},
        discount_percent=round(100 * entry.discount),
        price_tier=candidates.lexicon.price_tier(entry),
        explanation=reasons.breakdown(scores.parts(at)) if explain else None,
    )
    return result, name


def _highlights(text: str, words: Sequence[Word], asked: Collection[str]) -> list[tuple[int, int]]:
    """Offsets and not markup, so that a product's text can never become HTML on the way."""
    runs = {word.run for word in words if word.kind != "unspaced" and word.aliases and word.aliases[-1] in asked}
    marked = [w for w in words if w.token in asked or w.run in runs or any(alias in asked for alias in w.aliases)]
    if not marked:
        return []
    origin = origins(text)
    if len(origin) != len(fold(text)) + 1:  # folding joined some characters, so offsets would be wrong
        return []
    spans: list[tuple[int, int]] = []
    for word in marked:
        start, end = origin[word.start], max(origin[word.end], origin[word.end - 1] + 1)
        if spans and start <= spans[-1][1]:
            start = spans.pop()[0]
        spans.append((start, end))
    return spans
