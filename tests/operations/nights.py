"""A shop on a fake clock, whose scheduled tasks are noted instead of done."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from shopseek.errors import Unavailable
from shopseek.sync.credentials import Credentials
from shopseek.sync.source import Source
from tests.support.shops import open_shop

MONDAY_NOON = datetime(2030, 1, 7, 12, tzinfo=UTC)


class Nights:
    def __init__(self, folder, products=(), **settings):
        self.now, self.done, self.failing = MONDAY_NOON, [], set()
        self._open = lambda: open_shop(folder, **settings)
        open_shop(folder, products, **settings)
        self.shop = self.worker()

    def worker(self):
        """Another process's view of the same data."""
        shop = self._open()
        shop.runs = replace(shop.runs, clock=lambda: self.now.timestamp())
        shop.backups = replace(shop.backups, clock=lambda: self.now.timestamp())
        shop.nightly = replace(shop.nightly, perform=self.perform)
        return shop

    def perform(self, task):
        self.done.append((task, f"{self.now:%a %H:%M}"))
        if task in self.failing:
            raise Unavailable("the disk is on fire")
        return "done"

    def times(self, task):
        return [at for name, at in self.done if name == task]

    def skip(self, **span):
        """Time passes with the server down."""
        self.now += timedelta(**span)

    def serve(self, *, every_minutes=60, **span):
        """Time passes with the server up."""
        until = self.now + timedelta(**span)
        while self.now < until:
            self.shop.nightly.tick()
            self.skip(minutes=every_minutes)


def add_source(shop, id, **fields):
    """A source that is never read."""
    source = Source(id=id, platform="feed", url=f"https://{id}.example", created_at=MONDAY_NOON, **fields)
    shop.sources.save(source, Credentials(source.url))
