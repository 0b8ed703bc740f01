"""A simulated search and what followed it, as the records that a real one would have left."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from time import perf_counter
from typing import NamedTuple

from ..backends.store import Record
from ..events.records import digest, record_of_event, record_of_search
from ..experiments.experiments import Experiment
from ..experiments.trials import TREATMENT, ShopperTrial
from ..learning.snapshots import take_snapshot
from ..model.entry import Entry
from ..model.events import Event, Search
from ..search.context import LIVE, Overrides
from ..search.outcome import Outcome
from ..search.request import SearchRequest
from ..shop import Shop
from ..steps import Steps

_PAGE = 8


class Page(NamedTuple):
    outcome: Outcome
    took_ms: float

    @property
    def matches(self) -> list[Entry]:
        return [placed.entry for placed in self.outcome.order[:_PAGE] if placed.full]


class Visits:
    """Each query is really searched once for each ranker, and never personalised."""

    def __init__(self, shop: Shop, now: float) -> None:
        self._shop, self._now = shop, now
        self._pages: dict[tuple[str, int | None], Page] = {}

    def page(self, query: str, session: str, experiment: Experiment | None = None) -> Page:
        page = self._searched(query, LIVE)
        if not experiment:
            return page
        trial = ShopperTrial(experiment, f"session:{session}", TREATMENT)  # interleaving shows everyone both arms
        return page._replace(outcome=trial.run(page.outcome.request, lambda arm: self._searched(query, arm).outcome))

    def records(
        self, page: Page, session: str, at: float, picked: Sequence[Entry], *, buys: bool = False
    ) -> Iterator[Record]:
        outcome, kept_days = page.outcome, self._shop.settings.retention_days
        shown = tuple(placed.entry.id for placed in outcome.order[:_PAGE])
        search = Search(
            at=at,
            session_id=session,
            query_id=digest(f"{session} {outcome.request.query}"),
            query=outcome.request.query,
            total=outcome.matches.found.total,
            shown=shown,
            took_ms=page.took_ms,
            snapshot=take_snapshot(outcome),
            trial=outcome.trial(shown) if outcome.trial else None,
        )
        yield record_of_search(search, kept_days)
        for entry in picked:
            for step, type in enumerate(("click", "cart", "purchase") if buys else ("click",), 1):
                order = {"order_id": session, "price": entry.price} if type == "purchase" else {}
                event = {
                    "type": type,
                    "id": search.query_id,
                    "session_id": session,
                    "product_id": entry.id,
                    "query_id": search.query_id,
                    "source": "simulated",
                    "timestamp": datetime.fromtimestamp(at + 20 * step, UTC),
                }
                yield record_of_event(Event.model_validate(event | order), self._now, kept_days, imported=True)

    def _searched(self, query: str, overrides: Overrides) -> Page:
        if (key := (query, overrides.model)) not in self._pages:
            started = perf_counter()
            outcome = self._shop.pipeline.run(SearchRequest(query=query, limit=_PAGE), Steps(), overrides=overrides)
            self._pages[key] = Page(outcome, round(1000 * (perf_counter() - started), 2))
        return self._pages[key]
