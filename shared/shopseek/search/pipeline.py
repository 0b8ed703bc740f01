"""One search, from request to reply: understand, retrieve, rank, merchandise, respond, log.

`run` is the search itself and has no side effects, so evaluation, previews and conversation call it freely.
`search` is what a shopper gets: it adds the cache, the running experiment, the language model and the log.
"""

import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from typing import TYPE_CHECKING

from ..artifacts import Artifacts
from ..backends.index import Generations, Index
from ..backends.index.entry import Entry
from ..backends.index.retrieval import AnyOf, Condition, MatchSet, Near
from ..backends.models import Embedder, quantise
from ..behaviour.observer import Observer
from ..behaviour.profile import Profile
from ..errors import Unavailable, UnreadableData
from ..learning.experiments import Experiment, Experiments
from ..learning.snapshots import take_snapshot
from ..learning.trials import run_trial, taking_part
from ..query.query import Query
from ..ranking import formula
from ..ranking.candidates import Candidates
from ..ranking.rules import Merchandising
from ..ranking.signals import Signals
from ..settings import Settings
from ..steps import Steps
from . import matching, ordering
from .cache import Answer, AnswerCache, key_of
from .matching import Matches
from .ordering import Ranking
from .outcome import Outcome
from .readers import LIVE, Reader, Readers, Variant
from .reply import SearchReply
from .request import SearchRequest
from .respond import respond

if TYPE_CHECKING:
    from .assistant import Assistant


@dataclass(frozen=True)
class Pipeline:
    settings: Settings
    artifacts: Artifacts
    generations: Generations
    embedder: Embedder
    readers: Readers
    observer: Observer
    experiments: Experiments
    assistant: "Assistant | None"
    cache: AnswerCache = field(default_factory=AnswerCache)

    def search(self, request: SearchRequest, *, like: Near | None = None) -> SearchReply:
        """`like` searches around a vector in place of the query's words."""
        started, steps = time.perf_counter(), Steps()
        profiles = self.observer.profiles(request.user_id, request.session_id, steps)
        with self.artifacts.held_still() as versions:
            experiment = None if like else taking_part(steps.run("experiment", self.experiments.serving), request)
            known = profiles() or []
            key = None if known or like or experiment or steps.degraded else key_of(request, versions)
            answer = self.cache.get(key) if key else None
            if not answer:
                answer = self._answer(request, steps, like, known, experiment)
                if key and not steps.degraded:
                    self.cache.put(key, answer)
        reply = answer.reply
        reply.query_id, reply.took_ms = secrets.token_hex(16), round(1000 * (time.perf_counter() - started), 2)
        if request.track:
            completed = reply.understood.completed  # or half words would be counted, and then suggested
            logged = request.model_copy(update={"query": completed}) if completed else request
            self.observer.log(logged, reply, steps, snapshot=answer.snapshot, trial=answer.trial)
        reply.degraded = steps.degraded
        return reply

    def preview(self, request: SearchRequest, variant: Variant) -> SearchReply:
        steps = Steps()
        return respond(self.run(request, steps, variant=variant)).model_copy(update={"degraded": steps.degraded})

    def run(
        self,
        request: SearchRequest,
        steps: Steps,
        *,
        like: Near | None = None,
        among: Sequence[str] | None = None,
        variant: Variant = LIVE,
        profiles: Sequence[Profile] | None = None,
    ) -> Outcome:
        """`among` ranks those products in place of retrieving any."""
        index, now = self.generations.serving(), datetime.now(UTC)
        reader = self._reader(index, steps, variant)
        lexicon, weights = reader.interpreter.lexicon, reader.tuning.weights

        query = reader.interpreter.understand(request.query, request.ignore, unfinished=request.unfinished)
        ticked = request.filters.conditions(lexicon)
        rules = _rules(reader, query, ticked, now)
        if not index:  # nothing has been imported yet
            return Outcome(request, reader, query, ticked, rules, Matches(MatchSet()), [])

        vector = self._vector(index, query, steps) if request.mode != "keyword" and not like else b""
        floor = self.settings.similarity_floor or self.embedder.floor
        if request.mode == "vector" and vector:
            like = matching.around(vector, floor)
        if profiles is None:
            profiles = self.observer.profiles(request.user_id, request.session_id, steps)()
        signals = self.observer.signals(query, reader.interpreter.analyser, profiles, steps)
        if like or not weights.engagement:
            signals = Signals(taste=signals.taste)

        base = matching.plan(request, query, ticked, rules, signals)
        if among is not None:
            matches = matching.given(index, among, rules)
        elif like:
            matches = matching.by_vector(index, base, like)
        else:
            learning = reader.model or variant.model is not None  # serving a model, or training or judging one
            wide = bool(learning or signals.taste or query.preferences or rules.boosted)
            matches = matching.by_words(index, base, query, lexicon, vector, floor, end=request.end, wide=wide)

        ranker: formula.Ranker = partial(formula.by_vector if like else formula.by_words_and_meaning, weights)
        if reader.model and query.terms and not like:
            ranker = reader.model.correcting(ranker)
        closeness = matches.found.closeness if like and like.space == "image" else None
        vector = like.vector if like and closeness is None else vector

        def rank(entries: Sequence[Entry]) -> Ranking | None:
            candidates = Candidates(
                query, entries, lexicon, now.timestamp(), vector, closeness, signals, reader.precedents
            )
            return ordering.rank(candidates, ranker, rules, by_words=not like) if entries else None

        window, rest = map(rank, matches.window_and_rest())
        if request.sort == "relevance":
            order = ordering.by_relevance(window, rest, rules, relaxed=matches.relaxed)
        else:
            order = ordering.in_engine_order(window, rest)
        personalized = bool(signals.taste) and request.sort == "relevance"
        return Outcome(request, reader, query, ticked, rules, matches, order, personalized, by_words=not like)

    def reader(self, steps: Steps) -> Reader:
        return self._reader(self.generations.serving(), steps, LIVE)

    def _reader(self, index: Index | None, steps: Steps, variant: Variant) -> Reader:
        """Queries are read as the index was written, whatever this process's own settings say."""
        language, embedder = (index.recipe.language, index.recipe.embedder) if index else (self.settings.language, "")
        reader = self.readers.get(language, embedder, steps, variant)
        if not index and reader.interpreter.lexicon.size:
            raise UnreadableData("the index is missing: run `shopseek reindex`")
        return reader

    def _answer(
        self,
        request: SearchRequest,
        steps: Steps,
        like: Near | None,
        profiles: Sequence[Profile],
        experiment: Experiment | None,
    ) -> Answer:
        def run(request: SearchRequest) -> Outcome:
            def as_variant(variant: Variant) -> Outcome:
                return self.run(request, steps, like=like, variant=variant, profiles=profiles)

            return run_trial(experiment, request, as_variant) if experiment else as_variant(LIVE)

        outcome = run(request)
        if self.assistant and not like:
            outcome = self.assistant.improve(outcome, run, steps)
        reply = respond(outcome)
        trial = outcome.trial([result.product.id for result in reply.results]) if outcome.trial else None
        return Answer(reply, take_snapshot(outcome) if request.track else None, trial)

    def _vector(self, index: Index, query: Query, steps: Steps) -> bytes:
        def embed() -> bytes:
            if index.recipe.embedder != self.embedder.name:
                raise Unavailable(f"the index holds vectors from {index.recipe.embedder}, not {self.embedder.name}")
            return quantise(self.embedder.embed_query(query.subject))

        timeout_ms = self.settings.embedder_timeout_ms if self.embedder.remote else None
        return (steps.run("embedder", embed, timeout_ms) or b"") if query.meaningful else b""


def _rules(reader: Reader, query: Query, ticked: Sequence[Condition], now: datetime) -> Merchandising:
    named = [c for c in (*ticked, *query.mentions) if isinstance(c, AnyOf) and c.facet == "category"]
    readings = [query.typed, query.corrected or query.typed, query.subject]
    return reader.rulebook.apply(readings, [category for condition in named for category in condition.values], now)
