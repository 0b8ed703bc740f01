"""Examples from the search log. The latest searches are held out.

Clicks have position bias: lower results are examined less, so raw clicks only teach a ranker to agree with itself. A
click at position n is therefore weighted by the square root of n. Examination really falls off faster than that, but
full inverse propensity weighting lets a few stray clicks far down the page dominate, and did worse in simulation.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

import numpy as np

from ..events.journal import AttributedSearch
from ..events.queries import normalise_query
from ..query.understanding import Interpreter
from ..ranking.learned import LEARNABLE
from ..ranking.overlap import floats
from ..ranking.precedents import Precedent, tokens_of
from .examples import HELD_OUT, Example, Examples, PrecedentsByProduct, top_precedents
from .snapshots import read_snapshot

_GAINS = {"click": 1, "favorite": 2, "cart": 2, "purchase": 4}
_POSITION_POWER = 0.5
_MAX_SEARCHES, _MAX_SEARCHES_PER_SHOPPER = 100_000, 30
_MIN_SHOPPERS = 2  # who must choose a product for a query before that counts as a precedent


def examples_from_searches(
    searches: Iterable[AttributedSearch],
    interpreter: Interpreter,
    previous: PrecedentsByProduct,
    *,
    correct_bias: bool = True,
) -> Examples:
    """Of the `previous` model's precedents, those from judgments are kept and those from clicks are recomputed."""
    clicked = list(deque(_clicked(searches, interpreter, _POSITION_POWER * correct_bias), _MAX_SEARCHES))
    split = len(clicked) - len(clicked) // HELD_OUT
    examples = [example for _, example in clicked]
    judged = [(id, precedent) for id, known in previous.items() for precedent in known if precedent.judged]
    # A ranker outlives an erasure, so it keeps only queries that are made of the catalog's own words.
    plain = [
        pair for pair in clicked[:split] if interpreter.lexicon.has(interpreter.analyser.tokens(pair[1].query.typed))
    ]
    return Examples(examples[:split], examples[split:], top_precedents([*judged, *_precedents(plain)]))


def _clicked(
    searches: Iterable[AttributedSearch], interpreter: Interpreter, power: float
) -> Iterator[tuple[object, Example]]:
    per_shopper, understand = Counter[object](), cache(interpreter.understand)
    for attributed in searches:
        search, gains = attributed.search, dict[str, float]()
        for action in attributed.actions:
            gains[action.product_id] = max(gains.get(action.product_id, 0), _GAINS.get(action.type, 0))
        if not search.snapshot or not gains:
            continue
        snapshot, shopper = read_snapshot(search.snapshot), search.shopper or attributed.actions[0].shopper
        ids = search.shown[: len(snapshot.formula)]
        weighted_gains = floats([gains.get(id, 0) * position**power for position, id in enumerate(ids, 1)])
        if weighted_gains.any() and per_shopper[shopper] < _MAX_SEARCHES_PER_SHOPPER:
            per_shopper[shopper] += 1
            query, table = understand(normalise_query(search.query)), snapshot.table(LEARNABLE).astype(np.float32)
            yield (
                shopper,
                Example(query, ids, table, floats(snapshot.formula), np.array(snapshot.tiers), weighted_gains, 1),
            )


def _precedents(clicked: Sequence[tuple[object, Example]]) -> Iterator[tuple[str, Precedent]]:
    """A product's grade is its total gain relative to the query's top product. Each shopper votes once."""
    votes: dict[str, dict[str, dict[object, float]]] = defaultdict(lambda: defaultdict(dict))
    tokens = {example.query.typed: tokens_of(example.query) for _, example in clicked}
    for shopper, example in clicked:
        for at in np.flatnonzero(example.gains).tolist():
            votes[example.query.typed][example.ids[at]][shopper] = float(example.gains[at])
    for text, by_product in votes.items():
        totals = {id: sum(gains.values()) for id, gains in by_product.items() if len(gains) >= _MIN_SHOPPERS}
        for id, total in totals.items():
            yield id, Precedent(text, tokens[text], round(total / max(totals.values()), 2), False)
