"""The backends, and the parts that keep products, events and profiles in them."""

from functools import cached_property
from typing import TYPE_CHECKING

from ..backends.artifacts import Artifacts
from ..backends.blobs import Blobs
from ..backends.store import Store
from ..settings import ChatUse, Settings

if TYPE_CHECKING:
    from ..backends.index import Generations
    from ..backends.models import Embedder
    from ..backends.models.chat import Chat
    from ..catalog.aliases import Aliases
    from ..catalog.catalog import Catalog
    from ..catalog.indexing.indexer import Indexer
    from ..catalog.sale.clock import SaleClock
    from ..events.ingest import Events
    from ..events.stream import Stream
    from ..events.trust.exclusions import Exclusions
    from ..photos.photos import Photos
    from ..shoppers.emails import EmailIds
    from ..shoppers.shoppers import Shoppers
    from ..shoppers.traits import TraitReader


class DataParts:
    def __init__(self, settings: Settings | None = None) -> None:
        self.settings = settings or Settings.from_environment()

    @cached_property
    def store(self) -> Store:
        if self.settings.dynamodb_prefix:
            from ..backends.store.dynamodb import DynamoStore

            return DynamoStore(self.settings)
        from ..backends.store.sqlite import SqliteStore

        return SqliteStore(self.settings.data / "store")

    @cached_property
    def blobs(self) -> Blobs:
        if self.settings.s3_bucket:
            from ..backends.blobs.s3 import S3Blobs

            return S3Blobs(self.settings)
        from ..backends.blobs.folder import FolderBlobs

        return FolderBlobs(self.settings.data / "blobs")

    @cached_property
    def generations(self) -> "Generations":
        if self.settings.opensearch_url:
            from ..backends.index.opensearch import OpenSearchGenerations

            return OpenSearchGenerations(self.settings)
        from ..backends.index.embedded import EmbeddedGenerations

        return EmbeddedGenerations(self.settings.data / "index")

    @cached_property
    def embedder(self) -> "Embedder":
        from ..backends.models.choice import embedder_for

        return embedder_for(self.settings, self.store)

    @cached_property
    def chat(self) -> "Chat | None":
        """None when `chat_uses` is empty."""
        if not self.settings.chat_uses:
            return None
        from ..backends.models.chat import Chat

        return Chat(self.settings, self.store)

    def chat_for(self, use: ChatUse) -> "Chat | None":
        return self.chat if use in self.settings.chat_uses else None

    @cached_property
    def artifacts(self) -> Artifacts:
        return Artifacts(self.store, self.blobs, self.settings.refresh_seconds)

    @cached_property
    def indexer(self) -> "Indexer":
        from ..catalog.indexing.indexer import Indexer

        return Indexer(self.store, self.generations, self.embedder, self.settings.language)

    @cached_property
    def catalog(self) -> "Catalog":
        from ..catalog.catalog import Catalog

        return Catalog(self.indexer, self.artifacts, self.photos)

    @cached_property
    def photos(self) -> "Photos":
        from ..photos.photos import Photos

        return Photos(self.settings, self.indexer, self.artifacts)

    @cached_property
    def sale_clock(self) -> "SaleClock":
        from ..catalog.sale.clock import SaleClock

        return SaleClock(self.store, lambda: self.catalog.apply_sales())

    @cached_property
    def aliases(self) -> "Aliases":
        """The AWS stack, which has the jobs queue, runs `aliases.backfill()` on a schedule."""
        from ..catalog.aliases import Aliases

        return Aliases(self.store, backfill_on_miss=not self.settings.jobs_queue_url)

    @cached_property
    def traits(self) -> "TraitReader":
        from ..shoppers.traits import TraitReader

        return TraitReader(self.store, self.artifacts)

    @cached_property
    def shoppers(self) -> "Shoppers":
        from ..shoppers.shoppers import Shoppers

        return Shoppers(self.store, self.traits, self.settings.retention_days)

    @cached_property
    def emails(self) -> "EmailIds":
        """`emails.user_id(email)` is the shopper id that stands in for an email address."""
        from ..shoppers.emails import EmailIds

        return EmailIds(self.store, self.shoppers)

    @cached_property
    def stream(self) -> "Stream":
        """`stream.consume(records)` takes a batch from the events table's stream."""
        from ..events.stream import Stream

        return Stream(self.store, self.shoppers)

    @cached_property
    def events(self) -> "Events":
        """`events.record(batch, caller)` stores events; `events.searches(since)` reads the search log."""
        from ..events.ingest import Events

        return Events(self.store, self.aliases, self.shoppers, self.stream, self.settings.retention_days)

    @cached_property
    def exclusions(self) -> "Exclusions":
        from ..events.trust.exclusions import Exclusions

        return Exclusions(self.store, self.settings)

    @property
    def _store_timeout_ms(self) -> int | None:
        """For an optional step that reads or writes the store. The embedded store needs no deadline."""
        return self.settings.step_timeout_ms if self.store.remote else None
