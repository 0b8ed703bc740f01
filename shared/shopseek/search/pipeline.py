"""One search, from request to reply: understand, retrieve, rank, merchandise, respond, log."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING

from ..backends.index import Generations, Index
from ..backends.index.entry import Entry
from ..backends.index.retrieval import AnyOf, Condition, MatchSet, Near, Retrieval
from ..backends.models import Embedder, quantise
from ..behaviour.observer import Observer
from ..errors import Unavailable
from ..query.query import Query
from ..ranking import formula
from ..ranking.candidates import Candidates
from ..ranking.rules import Merchandising
from ..ranking.signals import Signals
from ..settings import Settings
from ..steps import Steps
from . import matching, ordering
from .matching import Matches
from .ordering import Ranking
from .outcome import Outcome
from .readers import Readers
from .reply import SearchReply
from .request import SearchRequest, facet_named
from .respond import respond
from .tuning import Tuning

if TYPE_CHECKING:
    from .assistant import Assistant

_RULE_FAVOUR = 3.0


@dataclass(frozen=True)
class Pipeline:
    settings: Settings
    generations: Generations
    embedder: Embedder
    readers: Readers
    observer: Observer
    assistant: "Assistant | None"

    def search(self, request: SearchRequest, *, like: Near | None = None, draft: Tuning | None = None) -> SearchReply:
        """`like` searches around a vector in place of the query's words. `draft` previews unsaved settings."""
        started, steps = time.perf_counter(), Steps()
        run = partial(self.run, steps=steps, like=like, draft=draft)
        outcome = run(request)
        if self.assistant and not like:
            outcome = self.assistant.improve(outcome, run, steps)
        reply = respond(outcome)
        reply.took_ms = round(1000 * (time.perf_counter() - started), 2)
        if request.track:
            self.observer.log(request, reply, steps)
        reply.degraded = steps.degraded
        return reply

    def run(
        self, request: SearchRequest, steps: Steps, *, like: Near | None = None, draft: Tuning | None = None
    ) -> Outcome:
        profiles = self.observer.profiles(request.user_id, request.session_id, steps)
        index = self.generations.serving()
        reader = self.readers.get(index.recipe.language if index else self.settings.language, steps, draft)
        lexicon, now = reader.interpreter.lexicon, datetime.now(UTC)
        query = reader.interpreter.understand(request.query, request.ignore)
        ticked = request.filters.conditions(lexicon)
        categories = [
            v for c in (*ticked, *query.mentions) if isinstance(c, AnyOf) and c.facet == "category" for v in c.values
        ]
        rules = reader.rulebook.apply([query.typed, query.corrected or query.typed, query.subject], categories, now)
        if not index:  # nothing has been imported yet
            return Outcome(request, reader, query, ticked, rules, Matches(MatchSet()), [])

        vector = self._vector(index, query, steps) if request.mode != "keyword" and not like else b""
        floor = self.settings.similarity_floor or self.embedder.floor
        if request.mode == "vector" and vector:
            like = Near(vector, matching.VECTOR_MATCHES, floor)
        signals = self.observer.signals(query, reader.interpreter.analyser, profiles(), steps)
        if like or not reader.tuning.weights.engagement:
            signals = Signals(taste=signals.taste)
        base = _retrieval(request, query, ticked, rules, signals)
        matches = (
            matching.by_vector(index, base, like)
            if like
            else matching.by_words(index, base, query, lexicon, vector, floor)
        )

        ranker = partial(formula.by_vector if like else formula.by_words_and_meaning, reader.tuning.weights)
        closeness = matches.found.closeness if like and like.space == "image" else None
        vector = like.vector if like and closeness is None else vector

        def rank(entries: Sequence[Entry]) -> Ranking | None:
            candidates = Candidates(query, entries, lexicon, now.timestamp(), vector, closeness, signals)
            return ordering.rank(candidates, ranker, rules, by_words=not like) if entries else None

        window, rest = map(rank, matches.window_and_rest())
        if request.sort == "relevance":
            order = ordering.by_relevance(window, rest, rules, relaxed=matches.relaxed)
        else:
            order = ordering.in_engine_order(window, rest)
        personalized = bool(signals.taste) and request.sort == "relevance"
        return Outcome(request, reader, query, ticked, rules, matches, order, personalized)

    def _vector(self, index: Index, query: Query, steps: Steps) -> bytes:
        def embed() -> bytes:
            if index.recipe.embedder != self.embedder.name:
                raise Unavailable(f"the index holds vectors from {index.recipe.embedder}, not {self.embedder.name}")
            return quantise(self.embedder.embed_query(query.subject))

        timeout_ms = self.settings.embedder_timeout_ms if self.embedder.remote else None
        return (steps.run("embedder", embed, timeout_ms) or b"") if query.meaningful else b""


def _retrieval(
    request: SearchRequest, query: Query, ticked: tuple[Condition, ...], rules: Merchandising, signals: Signals
) -> Retrieval:
    hidden = (AnyOf.of("id", rules.hidden, negated=True),) if rules.hidden else ()
    favours = {label: _RULE_FAVOUR for condition in rules.boosted for label in condition.labels()}
    return Retrieval(
        also=(*rules.pinned, *signals.chosen),
        scope=query.conditions + hidden,
        without=query.without,
        ticked=ticked,
        favours={**signals.taste.favours, **favours} if signals.taste else favours,
        facets=tuple(dict.fromkeys(map(facet_named, request.facets))),
        sort=request.sort,
        depth=max(request.end, matching.WINDOW),
    )
