"""The composition root: the one place that reads the settings and chooses the backends.

Every component is built, and its module imported, on first use, so a Lambda cold start loads only what it needs. A
dependency that is rarely needed is passed as a lambda, which defers the import.
"""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from .backends.artifacts import Artifacts
from .backends.blobs import Blobs
from .backends.store import Store
from .settings import ChatUse, Settings

if TYPE_CHECKING:
    from .analytics.analytics import Analytics
    from .autocomplete.autocomplete import Autocomplete
    from .backends.index import Generations
    from .backends.models import Embedder
    from .backends.models.chat import Chat
    from .backends.outbound import Outbound
    from .catalog.aliases import Aliases
    from .catalog.catalog import Catalog
    from .catalog.indexing.indexer import Indexer
    from .catalog.sale.clock import SaleClock
    from .curation.browser import CatalogBrowser
    from .curation.drafts import Drafts
    from .curation.fixes import Fixes
    from .curation.inspector import Inspector
    from .events.ingest import Events
    from .events.stream import Stream
    from .events.trust.exclusions import Exclusions
    from .experiments.experiments import Experiments
    from .experiments.reports import Reports
    from .jobs.jobs import Jobs
    from .jobs.rebuild import Rebuild
    from .jobs.reindexing import Reindexing
    from .jobs.syncing import Syncing
    from .jobs.uploads import Uploads
    from .jobs.worker import Runner, Worker
    from .learning.rankers import Rankers
    from .learning.training import Trainer
    from .model.entry import Entry
    from .operations.backups import Backups
    from .operations.locks import Lock
    from .operations.metrics.traffic import Traffic
    from .operations.nightly import Nightly
    from .operations.runs import Runs
    from .operations.status import StatusReader
    from .operations.syncs import Syncs
    from .personalisation.personaliser import Personaliser
    from .photos.photos import Photos
    from .recommendations.recommender import Recommender
    from .search.context import QueryContexts
    from .search.merchandising import MerchandisingStore
    from .search.pipeline import Pipeline
    from .shoppers.emails import EmailIds
    from .shoppers.shoppers import Shoppers
    from .shoppers.traits import TraitReader
    from .sync.connecting import Connector
    from .sync.sources import Sources
    from .sync.webhooks.receiver import Webhooks
    from .trending.trending import Trending


class Shop:
    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings.from_environment()

    @cached_property
    def store(self) -> Store:
        if self.settings.dynamodb_prefix:
            from .backends.store.dynamodb import DynamoStore

            return DynamoStore(self.settings)
        from .backends.store.sqlite import SqliteStore

        return SqliteStore(self.settings.data / "store")

    @cached_property
    def blobs(self) -> Blobs:
        if self.settings.s3_bucket:
            from .backends.blobs.s3 import S3Blobs

            return S3Blobs(self.settings)
        from .backends.blobs.folder import FolderBlobs

        return FolderBlobs(self.settings.data / "blobs")

    @cached_property
    def generations(self) -> "Generations":
        if self.settings.opensearch_url:
            from .backends.index.opensearch import OpenSearchGenerations

            return OpenSearchGenerations(self.settings)
        from .backends.index.embedded import EmbeddedGenerations

        return EmbeddedGenerations(self.settings.data / "index")

    @cached_property
    def embedder(self) -> "Embedder":
        from .backends.models.choice import embedder_for

        return embedder_for(self.settings, self.store)

    @cached_property
    def chat(self) -> "Chat | None":
        """None when `chat_uses` is empty."""
        if not self.settings.chat_uses:
            return None
        from .backends.models.chat import Chat

        return Chat(self.settings, self.store)

    def chat_for(self, use: ChatUse) -> "Chat | None":
        return self.chat if use in self.settings.chat_uses else None

    @cached_property
    def artifacts(self) -> Artifacts:
        return Artifacts(self.store, self.blobs, self.settings.refresh_seconds)

    @cached_property
    def indexer(self) -> "Indexer":
        from .catalog.indexing.indexer import Indexer

        return Indexer(self.store, self.generations, self.embedder, self.settings.language)

    @cached_property
    def catalog(self) -> "Catalog":
        from .catalog.catalog import Catalog

        return Catalog(self.indexer, self.artifacts, self.photos)

    @cached_property
    def sale_clock(self) -> "SaleClock":
        from .catalog.sale.clock import SaleClock

        return SaleClock(self.store, lambda: self.catalog.apply_sales())

    @cached_property
    def aliases(self) -> "Aliases":
        """The AWS stack, which has the jobs queue, runs `aliases.backfill()` on a schedule."""
        from .catalog.aliases import Aliases

        return Aliases(self.store, backfill_on_miss=not self.settings.jobs_queue_url)

    @cached_property
    def merchandising(self) -> "MerchandisingStore":
        from .search.merchandising import MerchandisingStore

        return MerchandisingStore(self.artifacts)

    @cached_property
    def contexts(self) -> "QueryContexts":
        from .search.context import QueryContexts

        return QueryContexts(self.artifacts, self.merchandising, self.rankers.serving, self.settings.language)

    @cached_property
    def pipeline(self) -> "Pipeline":
        from .experiments.trials import Assigner
        from .learning.search_log import SearchLogger
        from .search.pipeline import Pipeline
        from .search.stages.retrieve import Retriever

        assistant = None
        if self.chat:
            from .search.assistant import Assistant

            assistant = Assistant(self.chat, self.settings)
        return Pipeline(
            artifacts=self.artifacts,
            generations=self.generations,
            contexts=self.contexts,
            retriever=Retriever(self.embedder, self.personaliser, self.settings),
            personalisation=self.personaliser,
            assignment=Assigner(self.experiments),
            log=SearchLogger(self.events, self._store_timeout_ms),
            assistant=assistant,
        )

    @cached_property
    def photos(self) -> "Photos":
        from .photos.photos import Photos

        return Photos(self.settings, self.indexer, self.artifacts)

    @cached_property
    def reindexing(self) -> "Reindexing":
        from .jobs.reindexing import Reindexing

        swap_seconds = self.settings.refresh_seconds if self.settings.opensearch_url else 0
        return Reindexing(self.indexer, self.artifacts, swap_seconds)

    @cached_property
    def uploads(self) -> "Uploads":
        from .catalog.catalog import Catalog
        from .jobs.uploads import Uploads

        return Uploads(self.blobs, Catalog(self.indexer, self.artifacts), self.photos)

    @cached_property
    def sources(self) -> "Sources":
        from .sync.sources import Sources

        return Sources(self.store.table("control"), self.blobs)

    @cached_property
    def outbound(self) -> "Outbound":
        """For requests to sources."""
        from .backends.outbound import Outbound, is_public

        allowed = self.settings.allow_private_sources
        return Outbound("SHOPSEEK_ALLOW_PRIVATE_SOURCES", lambda address: allowed or is_public(address))

    @cached_property
    def connector(self) -> "Connector":
        from .sync.connecting import Connector

        return Connector(self.sources, self.outbound, self.settings.allow_private_sources)

    @cached_property
    def syncing(self) -> "Syncing":
        from .jobs.syncing import Syncing

        return Syncing(self.sources, self.outbound, self.blobs, self.indexer, self.uploads.catalog, self.photos)

    @cached_property
    def webhooks(self) -> "Webhooks":
        """They leave pictures to the next sync or the scheduled run: Shopify waits only five seconds for a reply."""
        from .sync.webhooks.orders import OrderWebhooks
        from .sync.webhooks.products import ProductWebhooks
        from .sync.webhooks.receiver import Webhooks

        return Webhooks(
            self.sources,
            ProductWebhooks(self.store, self.sources, self.outbound, self.aliases, lambda: self.uploads.catalog),
            OrderWebhooks(self.store.table("control"), self.events, self.emails, self.shoppers),
        )

    @cached_property
    def worker(self) -> "Worker":
        from .jobs.worker import Worker

        return Worker(self.store.table("control"), self._runner)

    @cached_property
    def jobs(self) -> "Jobs":
        from .backends.queue import Queue
        from .jobs.jobs import Jobs

        url = self.settings.jobs_queue_url
        queue = Queue(url, self.settings.backend_timeout_ms / 1000) if url else None
        return Jobs(self.worker, self.blobs, queue, lambda: self.reindexing.previous_generation())

    @cached_property
    def traits(self) -> "TraitReader":
        from .shoppers.traits import TraitReader

        return TraitReader(self.store, self.artifacts)

    @cached_property
    def shoppers(self) -> "Shoppers":
        from .shoppers.shoppers import Shoppers

        return Shoppers(self.store, self.traits, self.settings.retention_days)

    @cached_property
    def emails(self) -> "EmailIds":
        """`emails.user_id(email)` is the shopper id that stands in for an email address."""
        from .shoppers.emails import EmailIds

        return EmailIds(self.store, self.shoppers)

    @cached_property
    def stream(self) -> "Stream":
        """`stream.consume(records)` takes a batch from the events table's stream."""
        from .events.stream import Stream

        return Stream(self.store, self.shoppers)

    @cached_property
    def events(self) -> "Events":
        """`events.record(batch, caller)` stores events; `events.searches(since)` reads the search log."""
        from .events.ingest import Events

        return Events(self.store, self.aliases, self.shoppers, self.stream, self.settings.retention_days)

    @cached_property
    def exclusions(self) -> "Exclusions":
        from .events.trust.exclusions import Exclusions

        return Exclusions(self.store, self.settings)

    @cached_property
    def personaliser(self) -> "Personaliser":
        from .personalisation.personaliser import Personaliser

        return Personaliser(self.shoppers, self.artifacts, self._store_timeout_ms)

    @cached_property
    def autocomplete(self) -> "Autocomplete":
        from .autocomplete.autocomplete import Autocomplete

        return Autocomplete(
            store=self.store,
            artifacts=self.artifacts,
            merchandising=self.merchandising,
            profiles=lambda user_id, session_id: self.shoppers.profiles(user_id, session_id),
            trending_queries=lambda limit: self.trending.queries(limit),
            language=self.settings.language,
            timeout_ms=self._store_timeout_ms,
        )

    @cached_property
    def trending(self) -> "Trending":
        """`trending.refresh()` should be scheduled every few minutes. Unlike `get`, it needs the index."""
        from .trending.trending import Trending

        return Trending(
            store=self.store,
            artifacts=self.artifacts,
            merchandising=self.merchandising,
            traits=self.traits,
            language=self.settings.language,
            top_results=self._top_results,
            last_event_at=lambda: self.stream.last_written,
        )

    @cached_property
    def recommender(self) -> "Recommender":
        from .recommendations.recommender import Recommender

        return Recommender(self.generations, self.contexts, self.personaliser)

    @cached_property
    def analytics(self) -> "Analytics":
        from .analytics.analytics import Analytics

        return Analytics(self.store, self.artifacts)

    @cached_property
    def rebuild(self) -> "Rebuild":
        """`rebuild.run()` is the nightly job."""
        from .jobs.rebuild import Rebuild

        return Rebuild(
            store=self.store,
            artifacts=self.artifacts,
            indexer=self.indexer,
            shoppers=self.shoppers,
            trending=self.trending,
            top_results=self._top_results,
            chat=self.chat_for("profiles"),
            suggest_synonyms=self.fixes.suggest_synonyms,
        )

    @cached_property
    def browser(self) -> "CatalogBrowser":
        from .curation.browser import CatalogBrowser

        return CatalogBrowser(self.store, self.merchandising, lambda: self.pipeline)

    @cached_property
    def inspector(self) -> "Inspector":
        from .curation.inspector import Inspector

        return Inspector(self.catalog, self.indexer, self.browser, self.pipeline)

    @cached_property
    def drafts(self) -> "Drafts":
        from .curation.drafts import Drafts

        return Drafts(self.merchandising, self.aliases, self.browser, lambda: self.pipeline)

    @cached_property
    def fixes(self) -> "Fixes":
        from .curation.fixes import Fixes

        return Fixes(self.store.table("control"), self.merchandising, self.browser, lambda: self.pipeline)

    @cached_property
    def rankers(self) -> "Rankers":
        from .learning.rankers import Rankers

        return Rankers(self.store, self.artifacts)

    @cached_property
    def trainer(self) -> "Trainer":
        from .learning.training import Trainer

        return Trainer(self.pipeline, self.events, self.rankers, self.experiments)

    @cached_property
    def experiments(self) -> "Experiments":
        from .experiments.experiments import Experiments

        return Experiments(self.artifacts, self.merchandising, self.rankers)

    @cached_property
    def reports(self) -> "Reports":
        from .experiments.reports import Reports

        return Reports(self.store, self.events, self.experiments)

    def retrain(self) -> str:
        from .jobs.retrain import retrain

        return retrain(self.trainer, self.experiments, self.reports)

    @cached_property
    def tasks(self) -> dict[str, Callable[[], str]]:
        """The heavy work that is scheduled. Each returns a note on what it did."""
        return {
            "sync": lambda: self.syncs.finish(),
            "pictures": lambda: str(self.photos.catch_up()),
            "rebuild": lambda: str(self.rebuild.run()),
            "train": self.retrain,
            "backup": lambda: self.backups.make(),
        }

    @cached_property
    def runs(self) -> "Runs":
        from .operations.runs import Runs

        return Runs(self.store, partial(self._lock, "nightly"))

    @cached_property
    def nightly(self) -> "Nightly":
        from .operations.nightly import Nightly

        return Nightly(self.settings, self.runs, self._perform_in_child)

    @cached_property
    def syncs(self) -> "Syncs":
        from .operations.syncs import Syncs

        lock = partial(self._lock, "syncs")
        return Syncs(self.store.table("control"), self.sources, self.jobs, lock, self._perform_in_child)

    @cached_property
    def backups(self) -> "Backups":
        from .operations.backups import Backups

        return Backups(self.settings, self.blobs)

    @cached_property
    def status(self) -> "StatusReader":
        from .operations.status import StatusReader

        return StatusReader(
            self.settings, self.runs, self.sources, self.backups, self.generations, lambda: self.indexer.spec
        )

    @cached_property
    def traffic(self) -> "Traffic":
        from .operations.metrics.traffic import Traffic

        return Traffic(self.settings.data / "metrics.sqlite")

    def _lock(self, name: str) -> "Lock":
        from .jobs.lease import Lease
        from .operations.locks import LockFile

        if self.store.remote:
            return Lease(self.store.table("control"), name)
        return LockFile(self.settings.data / f"{name}.lock")

    def _perform_in_child(self, task: str) -> str:
        from .operations.child import perform_in_child

        return perform_in_child(self.settings, task)

    @property
    def _store_timeout_ms(self) -> int | None:
        """For an optional step that reads or writes the store. The embedded store needs no deadline."""
        return self.settings.step_timeout_ms if self.store.remote else None

    def _runner(self, kind: str) -> "Runner":
        if kind == "sync":
            return self.syncing
        if kind == "events":
            from .jobs.history import HistoryImports

            learn = None if self.settings.jobs_queue_url else lambda: self.rebuild.run()
            return HistoryImports(self.blobs, self.events, self.emails.user_id, learn)
        return self.uploads if kind == "import" else self.reindexing

    def _top_results(self, query: str) -> list["Entry"]:
        from .search.top_results import top_results

        return top_results(self.pipeline, query)
