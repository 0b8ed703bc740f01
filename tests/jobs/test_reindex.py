"""A reindex swaps in an index that answers as the old one did, embedding only what it must.

Searches work at every point of it, and an edit or a deletion made at any point survives. It changes the embedder or
the language and repairs a damaged index. A rollback brings the previous index up to date first. An index that fails
its checks never goes live.
"""

import shutil

import pytest
from click.testing import CliRunner

from shopseek.backends.index.embedded.index import EmbeddedIndex
from shopseek.backends.models.static import StaticEmbedder
from shopseek.cli import main
from shopseek.errors import Conflict
from shopseek.jobs import worker
from shopseek.model.product import Product
from shopseek.model.retrieval import MatchSet
from shopseek.search.request import SearchRequest
from shopseek.shop import Shop
from tests.support.shops import open_shop, sample_products

FIRST, SECOND, *OTHERS = ACTIVE = [product for product in sample_products() if product.active]


class Counting(StaticEmbedder):
    def __init__(self, name=StaticEmbedder.name):
        self.name, self.texts = name, []

    def embed(self, texts):
        self.texts += texts
        return super().embed(texts)


def restarted(shop, embedder=None, **settings):
    again = Shop(shop.settings.model_copy(update=settings))
    if embedder:
        again.embedder = embedder
    return again


def found(shop, query="", **request):
    reply = shop.pipeline.search(SearchRequest(query=query, limit=100, track=False, **request))
    assert reply.degraded == []
    return [result["product"]["id"] for result in reply.model_dump(mode="json")["results"]]


def reindex(shop):
    return shop.jobs.finish(shop.jobs.reindex(start=False).id)


def test_the_new_index_holds_what_the_old_did_and_nothing_is_embedded_again(either_shop):
    shop = restarted(either_shop, embedder := Counting())
    shop.indexer.set_demand({FIRST.id: 0.5})
    old = shop.generations.live()
    job = reindex(shop)
    assert (job.status, job.done, job.error) == ("succeeded", 40, None)
    assert shop.generations.live().name == job.generation != old.name
    assert {e.id: e for e in shop.generations.live().scan()} == {e.id: e for e in old.scan()}
    assert embedder.texts == []
    assert FIRST.id in found(shop, FIRST.name)


def test_searches_and_writes_go_on_between_every_two_parts(either_shop):
    shop, writer = either_shop, restarted(either_shop)
    expected, doomed = {product.id for product in ACTIVE}, iter(OTHERS)
    steps = []

    def meddle(job):
        steps.append(job.step)
        writer.catalog.delete(gone := next(doomed).id)
        writer.catalog.put([Product(id=(new := f"{'az'[len(steps) % 2]}{len(steps)}"), name="Garden gnome")])
        writer.catalog.patch(FIRST.id, {"price": len(steps), "variants": []})
        expected.symmetric_difference_update({gone, new})
        assert set(found(writer)) == expected

    job = shop.jobs.finish(shop.jobs.reindex(start=False).id, meddle, seconds=0)
    assert job.status == "succeeded"
    assert {"filling", "checking", "pruning", "swapping"} <= set(steps)
    assert set(found(writer)) == expected
    assert shop.generations.live().get([FIRST.id])[FIRST.id].price == len(steps)


def test_an_empty_shop_can_be_reindexed_and_then_filled(tmp_path, backends):
    shop = open_shop(tmp_path, **backends)
    assert reindex(shop).status == "succeeded"
    shop.catalog.put([FIRST])
    assert found(shop) == [FIRST.id]


def test_a_rollback_brings_the_previous_index_up_to_date(either_shop):
    shop, first = either_shop, either_shop.generations.live().name
    with pytest.raises(Conflict, match="no previous index"):
        shop.jobs.rollback()
    second = reindex(shop).generation
    shop.catalog.delete(FIRST.id)
    shop.catalog.patch(SECOND.id, {"active": False})
    shop.catalog.put([Product(id="gnome", name="Garden gnome")])
    assert shop.jobs.finish(shop.jobs.rollback(start=False).id).status == "succeeded"
    assert shop.generations.live().name == first
    assert set(found(shop)) == {"gnome", *(product.id for product in OTHERS)}
    assert shop.generations.names() == [first, second]


def test_only_the_live_index_and_the_one_before_are_kept(shop):
    names = [reindex(shop).generation for _ in range(3)]
    assert set(shop.generations.names()) == set(names[1:])


def test_it_changes_the_embedder_and_the_language(shop):
    changed = restarted(shop, embedder := Counting("another"), language="german")
    with pytest.raises(Conflict, match="reindex"):
        changed.catalog.put([FIRST])
    assert reindex(changed).status == "succeeded"
    spec = changed.generations.live().spec
    assert (spec.embedder, spec.language, len(embedder.texts)) == ("another", "german", 40)
    assert FIRST.id in found(changed, FIRST.name)
    with pytest.raises(Conflict, match="set the embedder back"):
        changed.jobs.rollback()


def test_settings_that_change_halfway_start_it_again(shop):
    job = shop.jobs.reindex(start=False)
    shop.worker.work(0)
    changed = restarted(shop, language="french")
    assert changed.jobs.finish(job.id).status == "succeeded"
    live = changed.generations.live()
    assert (live.spec.language, live.count(), len(changed.generations.names())) == ("french", 40, 2)


@pytest.mark.parametrize("damaged", ["words/meta.json", "entries.sqlite", "recipe", "../LIVE", None])
def test_it_repairs_a_damaged_index(shop, tmp_path, damaged):
    folder = tmp_path / "index" / shop.generations.live().name
    if damaged:
        for path in folder.glob("entries.sqlite-*") if damaged == "entries.sqlite" else ():
            path.unlink()
        (folder / damaged).unlink()
        (folder / damaged).write_bytes(b"damaged" * 1000)
    else:
        shutil.rmtree(tmp_path / "index")
    shop = restarted(shop)
    assert reindex(shop).status == "succeeded"
    assert len(found(shop)) == 40


@pytest.mark.parametrize(
    ("method", "fault", "cause"),
    [("write", lambda *_: None, "does not keep"), ("retrieve", lambda *_: MatchSet(), "does not find")],
)
def test_an_index_that_fails_its_checks_is_dropped(shop, monkeypatch, method, fault, cause):
    before = shop.generations.names()
    with monkeypatch.context() as faulty:
        faulty.setattr(EmbeddedIndex, method, fault)
        job = reindex(shop)
    assert job.status == "failed"
    assert cause in job.error
    assert shop.generations.names() == before
    assert len(found(shop)) == 40


def test_the_wrong_store_does_not_empty_a_shop(shop, tmp_path):
    mistaken = open_shop(tmp_path / "elsewhere")
    mistaken.generations = shop.generations
    assert "own store" in reindex(mistaken).error
    assert len(found(shop)) == 40


def test_the_command_line(either_shop):
    given = either_shop.settings.model_dump(exclude_defaults=True)
    environment = {f"SHOPSEEK_{name.upper()}": str(value) for name, value in given.items()}
    first = either_shop.generations.live().name
    refused = CliRunner().invoke(main, ["reindex", "--rollback"], env=environment)
    assert (refused.exit_code, "no previous index" in refused.output) == (1, True)
    assert "Now serving 40 products" in CliRunner().invoke(main, ["reindex"], env=environment).output
    assert either_shop.generations.live().name != first
    assert first in CliRunner().invoke(main, ["reindex", "--rollback"], env=environment).output


def test_the_command_line_says_when_a_server_with_other_settings_took_its_job(shop, tmp_path, monkeypatch):
    work = shop.worker.work
    monkeypatch.setattr(worker.Worker, "work", lambda _, seconds: work(seconds))
    result = CliRunner().invoke(main, ["reindex"], env={"SHOPSEEK_DATA": str(tmp_path), "SHOPSEEK_LANGUAGE": "french"})
    assert (result.exit_code, "another embedder or language" in result.output) == (1, True)
