"""Each kind of source is recognised and read whole, with links and a currency. An unchanged one writes nothing."""

import gzip

import pytest

from shopseek.catalog.indexing.indexer import Indexer
from shopseek.errors import InvalidInput
from shopseek.jobs.job import ImportOptions
from shopseek.model.product import Product
from shopseek.sync.run import Run
from tests.support import platforms
from tests.support.platforms import Feed, Shopify, WooCommerce
from tests.support.shops import Api, ids, open_shop
from tests.sync.syncs import Syncs

WOO_KEYS = {"key": platforms.CONSUMER_KEY, "secret": platforms.CONSUMER_SECRET}


@pytest.mark.parametrize(
    "keys",
    [{}, {"key": platforms.TOKEN}, {"key": platforms.CLIENT_ID, "secret": platforms.CLIENT_SECRET}],
    ids=["public", "token", "client credentials"],
)
def test_shopify(syncs, serve, keys):
    site = serve(Shopify)
    site.products[2], site.throttled = site.product(2, sizes=map(str, range(30))), 1
    assert syncs.connect(site.url, **keys).sync.created == 5
    product, page = syncs.get("2"), f"{'https://shirts.example' if keys else site.url}/products/shirt-2"
    assert (product.url, product.currency, product.price, len(product.variants)) == (page, "CAD", 20, 30)
    assert product.variants[1].url == f"{page}?variant=2001"


@pytest.mark.parametrize("path", ["/collections/all", "/products.json?limit=250", "/collections/all/products.json"])
def test_any_page_of_a_shopify_shop_means_the_whole_shop(syncs, serve, path):
    site = serve(Shopify, 0)
    syncs.connect(site.url + path)
    assert (syncs.source.platform, syncs.source.url) == ("shopify", site.url)


@pytest.mark.parametrize(
    ("keys", "plain"), [({}, False), ({}, True), (WOO_KEYS, False)], ids=["store", "plain", "rest"]
)
def test_woocommerce(syncs, serve, keys, plain):
    site = serve(WooCommerce, plain_permalinks=plain)
    assert syncs.connect(site.url, **keys).sync.created == 5
    product = syncs.get("1")
    assert (product.url, product.currency, product.price) == (f"{site.url}/product/1/", "GBP", 12)
    assert [(v.attributes["colour"], v.price) for v in product.variants] == list(site.variations.values())


def test_a_feed_is_read_in_parts_and_polled_with_conditional_requests(tmp_path, backends, serve):
    site, syncs = serve(Feed), Syncs(open_shop(tmp_path, allow_private_sources=True, **backends))
    syncs.connect(f"{site.url}/a.csv", currency="eur")
    found = Api(syncs.shop).search("mug 3")["results"][0]["product"]
    assert (found["url"], found["currency"]) == (f"{site.url}/mugs/3", "EUR")
    assert (syncs.sync().sync.not_modified, "If-None-Match" in site.requests[-1].headers) == (True, True)

    site.rows[4:], site.requests[:] = ["f4,Teapot,30,/teapot"], []
    report = syncs.sync(seconds=0).sync
    assert (report.updated, report.unchanged, report.deleted, len(site.requests)) == (1, 4, 1, 1)
    assert ids(Api(syncs.shop).search("teapot")) == ["f4"]
    assert list(syncs.shop.blobs.names("syncs/")) == []


def test_a_compressed_feed_of_prices_updates_and_owns_nothing(syncs, serve):
    syncs.shop.catalog.put([Product(id=id, name="Mug", price=1) for id in "ab"])
    site = serve(Feed)
    site.intercept = lambda _: (200, {"Content-Encoding": "gzip"}, gzip.compress(b"id,price\na,7\nb,8\n"))
    syncs.connect(f"{site.url}/prices.csv")
    site.intercept = lambda _: (200, {}, b"id,price\na,9\n")
    assert [syncs.sync().sync.not_modified for _ in range(2)] == [False, True]
    assert [(syncs.get(id).name, syncs.get(id).price) for id in "ab"] == [("Mug", 9), ("Mug", 8)]


@pytest.mark.parametrize(("kind", "path"), [(Feed, "/a.csv"), (Shopify, ""), (WooCommerce, "")])
def test_with_nothing_changed_nothing_is_written(syncs, serve, monkeypatch, kind, path):
    shop = syncs.shop
    count = syncs.connect(serve(kind).url + path).sync.created
    before = dict(shop.artifacts.pointers()), list(shop.blobs.names("artifacts/"))
    for method in ("put_many", "add_many", "swap", "delete_many"):
        monkeypatch.setattr(shop.store.table("catalog"), method, lambda *_: pytest.fail("wrote to the catalog"))
    sync = Indexer.sync
    monkeypatch.setattr(Indexer, "sync", lambda *given: sync(*given) and pytest.fail("wrote to the index"))
    job = syncs.sync(full=True, seconds=0)
    assert (job.status, job.sync.unchanged) == ("succeeded", count)
    assert (dict(shop.artifacts.pointers()), list(shop.blobs.names("artifacts/"))) == before


def test_an_unchanged_upload_leaves_caches_valid(syncs):
    jobs, pointers = syncs.shop.jobs, []
    for _ in range(2):
        jobs.finish(jobs.import_upload("a.csv", b"id,name\na,Mug\n", ImportOptions(), start=False).id)
        pointers.append(syncs.shop.artifacts.current("catalog"))
    assert pointers[0] == pointers[1] != 0


def test_products_from_a_csv_keep_their_ids_and_edits_through_a_new_handle(syncs, serve):
    site = serve(Shopify, 1)
    syncs.shop.catalog.put([Product(id="shirt-1", name="Old", handle="shirt-1", shop_platform="shopify")])
    syncs.shop.catalog.patch("shirt-1", {"boost": 2})
    syncs.connect(site.url)
    site.products = {1: site.product(1, handle="renamed"), 2: site.product(2, handle="shirt-1")}
    syncs.sync()
    assert syncs.ids() == ["2", "shirt-1"]
    assert (syncs.get("shirt-1").handle, syncs.get("shirt-1").boost) == ("renamed", 2)


def test_what_is_no_source_is_refused_and_not_remembered(syncs, serve):
    site, shopify = serve(Feed), serve(Shopify)
    site.intercept = lambda _: platforms.HOME_PAGE
    for url, keys, cause in [
        (site.url, {}, "has no feed at this URL"),
        (shopify.url, {"key": "shpat_wrong"}, "answered 401; check the key"),
        (site.url, {"key": "ck_alone"}, "needs its consumer secret"),
        (site.url.replace("http", "ftp"), {}, "not an http or https URL"),
    ]:
        with pytest.raises(InvalidInput, match=cause):
            syncs.connect(url, **keys)
    assert syncs.shop.sources.all() == []


def test_a_sync_counts_the_fields_that_it_clears(syncs, serve):
    syncs.shop.catalog.put([Product(id="f0", name="Mug", cost=2)])
    syncs.shop.catalog.patch("f0", {"boost": 2})
    assert syncs.connect(serve(Feed).url + "/feed.csv").sync.cleared == {"cost": 1}


def test_a_feed_of_updates_keeps_the_changes_made_while_it_ran(syncs, serve, monkeypatch):
    catalog, site, note = syncs.shop.catalog, serve(Feed), Run._note
    catalog.put([Product(id=id, name="Mug", price=5) for id in ("a", "b")])
    site.header, site.rows = "id,price", ["a,4", "b,4"]

    def edit(run, reading):
        catalog.patch("a", {"brand": "Orlo"})
        catalog.delete("b")
        note(run, reading)

    monkeypatch.setattr(Run, "_note", edit)
    syncs.connect(site.url + "/stock.csv")
    assert (syncs.ids(), syncs.get("a").price, syncs.get("a").brand) == (["a"], 4, "Orlo")
