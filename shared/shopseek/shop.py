"""The composition root: the one place that reads the settings and chooses the backends.

Every part is made, and its module imported, when it is first used. So a function pays at a cold start for what it
uses and nothing else.
"""

from functools import cached_property
from typing import TYPE_CHECKING

from .artifacts import Artifacts
from .backends.blobs import Blobs
from .backends.store import Store
from .settings import Settings

if TYPE_CHECKING:
    from .backends.index import Generations
    from .backends.models import Embedder
    from .backends.models.chat import Chat
    from .behaviour.analytics import Analytics
    from .behaviour.autocomplete import Autocomplete
    from .behaviour.ingest import Events
    from .behaviour.observer import Observer
    from .behaviour.rebuild import Rebuild
    from .behaviour.recommendations import Recommender
    from .behaviour.shoppers import Shoppers
    from .behaviour.stream import Stream
    from .behaviour.trending import Trending
    from .catalog.catalog import Catalog
    from .catalog.indexer import Indexer
    from .jobs.jobs import Jobs
    from .learning.experiments import Experiments
    from .learning.rankers import Rankers
    from .learning.reports import Reports
    from .learning.training import Trainer
    from .photos.photos import Photos
    from .search.pipeline import Pipeline
    from .search.tuning import Tunings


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
        """None unless `chat_uses` names a use."""
        if not self.settings.chat_uses:
            return None
        from .backends.models.chat import Chat

        return Chat(self.settings, self.store)

    @cached_property
    def artifacts(self) -> Artifacts:
        return Artifacts(self.store, self.blobs, self.settings.refresh_seconds)

    @cached_property
    def indexer(self) -> "Indexer":
        from .catalog.indexer import Indexer

        return Indexer(self.store, self.generations, self.embedder, self.settings.language)

    @cached_property
    def catalog(self) -> "Catalog":
        from .catalog.catalog import Catalog

        return Catalog(self.indexer, self.artifacts, self.photos)

    @cached_property
    def tunings(self) -> "Tunings":
        from .search.tuning import Tunings

        return Tunings(self.artifacts)

    @cached_property
    def pipeline(self) -> "Pipeline":
        from .search.pipeline import Pipeline
        from .search.readers import Readers

        assistant = None
        if self.chat:
            from .search.assistant import Assistant

            assistant = Assistant(self.chat, self.settings)
        return Pipeline(
            self.settings,
            self.artifacts,
            self.generations,
            self.embedder,
            Readers(self.artifacts, self.tunings, self.rankers),
            self.observer,
            self.experiments,
            assistant,
        )

    @cached_property
    def photos(self) -> "Photos":
        from .photos.photos import Photos

        return Photos(self.settings, self.indexer, self.artifacts)

    @cached_property
    def jobs(self) -> "Jobs":
        from .jobs.jobs import Jobs

        return Jobs(self)

    @cached_property
    def shoppers(self) -> "Shoppers":
        from .behaviour.shoppers import Shoppers
        from .behaviour.traits import TraitReader

        return Shoppers(self.store, TraitReader(self.store, self.artifacts), self.settings.retention_days)

    @cached_property
    def stream(self) -> "Stream":
        """`stream.consume(records)` takes a batch from the events table's stream."""
        from .behaviour.stream import Stream

        return Stream(self.store, self.shoppers)

    @cached_property
    def events(self) -> "Events":
        """`events.record(batch, caller)` stores events; `events.searches(since)` reads the search log."""
        from .behaviour.ingest import Events

        return Events(self.store, self.shoppers, self.stream, self.settings.retention_days)

    @cached_property
    def observer(self) -> "Observer":
        from .behaviour.observer import Observer

        return Observer(self.events, self.artifacts, self.settings.step_timeout_ms if self.store.remote else None)

    @cached_property
    def autocomplete(self) -> "Autocomplete":
        from .behaviour.autocomplete import Autocomplete

        return Autocomplete(self)

    @cached_property
    def trending(self) -> "Trending":
        """`trending.refresh()` is for a schedule of every few minutes. Unlike `get`, it needs the index."""
        from .behaviour.trending import Trending

        return Trending(self)

    @cached_property
    def recommender(self) -> "Recommender":
        from .behaviour.recommendations import Recommender

        return Recommender(self)

    @cached_property
    def analytics(self) -> "Analytics":
        from .behaviour.analytics import Analytics

        return Analytics(self.store, self.artifacts)

    @cached_property
    def rebuild(self) -> "Rebuild":
        """`rebuild.run()` is the nightly job."""
        from .behaviour.rebuild import Rebuild

        return Rebuild(self)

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
        from .learning.experiments import Experiments

        return Experiments(self.artifacts, self.tunings, self.rankers)

    @cached_property
    def reports(self) -> "Reports":
        from .learning.reports import Reports

        return Reports(self.store, self.events, self.experiments)
