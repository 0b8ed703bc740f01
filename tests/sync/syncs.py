"""Connects and syncs in the test's own thread."""

from shopseek.sync.source import Connection, SyncOptions


class Syncs:
    def __init__(self, shop):
        self.shop = shop

    def connect(self, url, **given):
        self.source = self.shop.connector.connect(Connection(url=url, **given))
        return self.sync()

    def sync(self, seconds=None, **options):
        job = self.shop.jobs.sync(self.source.id, SyncOptions(**options), start=False)
        return self.shop.jobs.finish(job.id, seconds=seconds)

    def ids(self):
        return sorted(product.id for product in self.shop.catalog.products())

    def get(self, id):
        return self.shop.catalog.get(id)
