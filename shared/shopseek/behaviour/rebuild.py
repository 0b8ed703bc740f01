"""The nightly rebuild: one scan of the events, and from it everything that is learned in bulk.

As the events stream past, a shopper at a time, profiles are brought up to date and the events go into a journal on
disk. The rest is grouped out of that journal and published at once, so a run that fails leaves yesterday's serving.
"""

import logging
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import TYPE_CHECKING

from ..backends.store import TABLES, Key, Record
from ..catalog import lexicons
from ..catalog.catalog import CATALOG, batches
from ..errors import NewerFormat, UnreadableData
from ..query.analysis import analyser_for
from . import nightly, tallies, training, trends
from .analytics import CLOSED_DAYS, ClosedDays
from .answers import answers_to
from .collaborative import COLLABORATIVE
from .engagement import ENGAGEMENT, count_engagement
from .events import DAY, Action, Happening, happening
from .journal import Journal, journal_of
from .popular import POPULAR, count_popular
from .summaries import summarise

if TYPE_CHECKING:
    from ..shop import Shop

_BATCH, _LONGEST_HISTORY = 5_000, 50_000
_DEMAND_STEPS, _FULL_DEMAND = 25, 20.0  # in a quiet shop, the busiest product is not yet a best seller
_MOST_SUMMARIES = 2_000

log = logging.getLogger(__name__)


@dataclass
class RebuildReport:
    events: int = 0
    shoppers: int = 0
    profiles_changed: int = 0
    suggestions: int = 0
    products_in_model: int = 0
    summaries: int = 0
    seconds: float = 0


@dataclass
class _Run:
    now: float
    report: RebuildReport = field(default_factory=RebuildReport)
    to_summarise: dict[str, None] = field(default_factory=dict)


@dataclass(frozen=True)
class Rebuild:
    shop: "Shop"

    def run(self) -> RebuildReport:
        shop, run = self.shop, _Run(time.time())
        shop.shoppers.traits.forget()
        with journal_of(self._learning(shop.store.table("events").scan(), run)) as journal:
            demand = training.count_demand(journal, run.now)
            nightly.publish(shop.artifacts, self._parts(journal, demand, run))
        self._set_demand(demand)
        shop.trending.refresh()
        if shop.chat and "profiles" in shop.settings.chat_uses:
            run.report.summaries = summarise(shop.shoppers, shop.chat, run.to_summarise)
        for table in TABLES:
            shop.store.table(table).sweep()
        run.report.seconds = round(time.time() - run.now, 1)
        return run.report

    def _learning(self, records: Iterable[Record], run: _Run) -> Iterator[Happening]:
        """Every event that is still to be kept, with each shopper's profile brought up to date on the way."""
        oldest, pending, keys = run.now - self.shop.settings.retention_days * DAY, list[Happening](), dict[str, Key]()
        for shopper, own in groupby(records, key=lambda record: record.partition):
            run.report.shoppers += shopper.startswith(("user:", "session:"))
            for part in batches(own, _LONGEST_HISTORY):
                read = list(_readable(part))
                if expired := [key for key, happened in read if happened.at < oldest]:  # the retention was shortened
                    self.shop.store.table("events").delete_many(expired)
                if kept := {key: happened for key, happened in read if happened.at >= oldest}:
                    keys[shopper] = next(iter(kept))
                    pending += kept.values()
                if len(pending) >= _BATCH:
                    yield from self._learned(pending, keys, run)
                    pending, keys = [], {}
        yield from self._learned(pending, keys, run)

    def _learned(self, happenings: list[Happening], keys: dict[str, Key], run: _Run) -> list[Happening]:
        changed = self.shop.shoppers.learn(happenings, afresh=True)
        self.shop.shoppers.forget_erased({shopper: keys[shopper] for shopper in changed})
        run.report.events += len(happenings)
        run.report.profiles_changed += len(changed)
        if len(run.to_summarise) < _MOST_SUMMARIES:
            actions, fresh = (h for h in happenings if isinstance(h, Action)), set(changed)
            active = (a.user_id for a in actions if a.user_id and (a.shopper in fresh or a.at > run.now - 2 * DAY))
            run.to_summarise |= dict.fromkeys(active)
        return happenings

    def _parts(self, journal: Journal, demand: dict[str, float], run: _Run) -> dict[str, object]:
        shop, index = self.shop, self.shop.generations.live()
        analyser = analyser_for(index.recipe.language if index else shop.settings.language)
        engagement = count_engagement(journal, analyser, run.now)

        def answers(query: str) -> list[str]:
            chosen = list(index.get(engagement.choices(analyser, [query]).clear)) if index else []
            return chosen or [entry.id for entry in answers_to(shop, query)]

        popular, model = count_popular(journal, answers, run.now), training.train(journal, demand, run.now)
        run.report.suggestions, run.report.products_in_model = len(popular.votes), len(model.ids)
        # Yesterday stays open: a 24-hour window reaches into it, and its searches are still turning into orders.
        until = int(run.now // DAY) - 1
        span = (until - trends.LONGEST_DAYS) * DAY, until * DAY
        closed = {number: day for number, day in tallies.by_day(journal.searches()) if number < until}
        return {
            ENGAGEMENT: engagement,
            POPULAR: popular,
            COLLABORATIVE: model,
            trends.PAST: trends.Visits(until, trends.count_visits(journal, shop.shoppers.traits, span, DAY)),
            CLOSED_DAYS: ClosedDays(until, closed),
        }

    def _set_demand(self, votes: dict[str, float]) -> None:
        """In coarse steps, so that most products keep last night's figure and need no write."""
        if not (index := self.shop.generations.live()):
            return
        most = max(_FULL_DEMAND, *votes.values(), 0)
        levels = ((e, round(_DEMAND_STEPS * (votes.get(e.id, 0) / most) ** 0.5) / _DEMAND_STEPS) for e in index.scan())
        moved = [(entry.id, level) for entry, level in levels if level != entry.demand]
        for batch in batches(moved, _BATCH):
            self.shop.indexer.set_demand(dict(batch))
        if moved:
            self.shop.artifacts.touch(CATALOG)
        lexicons.recount(self.shop.artifacts, index)


def _readable(records: Iterable[Record]) -> Iterator[tuple[Key, Happening]]:
    """One corrupt event must not stop every rebuild for as long as events are kept."""
    for record in records:
        try:
            yield record[:2], happening(record)
        except NewerFormat:
            raise
        except UnreadableData as error:
            log.warning("left out the event %s: %s", record.key, error)
