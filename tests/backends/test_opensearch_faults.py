"""With a faulty relay before a real OpenSearch:

- a search is one round trip, and one that is slow, partial or refused is `Unavailable`, never empty;
- a bulk item that fails inside a 200 is retried if the cluster was busy, and otherwise reported;
- a write never revives a dropped generation, and another's or a newer index is refused;
- requests carry basic or SigV4 credentials.
"""

import base64
import json
import subprocess
import sys

import pytest
import urllib3

from shopseek.backends.index import IndexSpec
from shopseek.backends.index.opensearch import OpenSearchGenerations
from shopseek.errors import InvalidInput, NotFound, Unavailable, UnreadableData
from shopseek.model.retrieval import AnyOf, Near, Retrieval
from shopseek.settings import Settings
from tests.backends.documents import SPEC, document, ids, int8, term
from tests.support.clock import Clock


@pytest.fixture
def generations_with(relay, opensearch_settings):
    relay.target = opensearch_settings["opensearch_url"]
    fields = opensearch_settings | {"opensearch_url": relay.url}
    return lambda **changes: OpenSearchGenerations(Settings(**fields | changes))


def amended(**changes):
    return lambda body, forward: (200, json.loads(forward(body)[1]) | changes)


def test_a_search_is_one_round_trip_while_the_live_generation_is_remembered(relay, generations_with):
    writer, reader = generations_with(), generations_with(refresh_seconds=600)
    assert reader.serving() is None
    writer.create("one", SPEC).write([document("a", brand="Acme", vector=int8(1, 0, 0, 0))])
    writer.activate("one")
    assert reader.serving().name == "one"
    writer.activate(writer.create("two", SPEC).name)
    relay.seen.clear()
    near, selected = Near(int8(1, 0, 0, 0), 5, 0.5), (AnyOf.of("brand", ["acme"]),)
    matches = reader.serving().retrieve(Retrieval((term("lamp"),), 1, near, selected=selected, facets=("brand",)))
    assert (ids(matches.extra_candidates), len(relay.seen)) == (["a"], 1)
    assert reader.live().name == reader.serving().name == "two"


def test_a_search_that_is_not_whole_is_unavailable(relay, generations_with):
    generations_with().create("one", SPEC)
    clock, port = Clock(), int(relay.url.rpartition(":")[2])
    with clock.installed():
        index, _ = clock.timed(generations_with(backend_timeout_ms=1_000).open, "one")
    for fault, message in [
        (amended(timed_out=True), "in part"),
        (amended(_shards={"total": 2, "successful": 1}), "in part"),
        (lambda *_: (200, b"<html>Sign in</html>"), "not OpenSearch's"),
        (lambda *_: (403, {"message": "no"}), "HTTP 403"),
        (lambda *_: (429, {}), "HTTP 429"),
        (lambda *_: None, "ConnectionError"),
        (lambda *_: None, "Timeout"),
    ]:
        relay.faults, clock.hanging_ports = [fault] * 100, {port} if message == "Timeout" else set()
        with clock.installed(), pytest.raises(Unavailable, match=message):
            clock.timed(index.retrieve, Retrieval())


def test_passing_faults_are_retried(relay, generations_with):
    index = generations_with().create("one", SPEC)
    shed = {"index": {"_id": "a", "status": 429, "error": {"type": "rejected_execution_exception"}}}
    relay.faults = [lambda *_: (503, {}), lambda *_: (200, {"errors": True, "items": [shed]})]
    index.write([document("a")])
    relay.faults += [lambda *_: None]
    assert (index.count(), relay.faults) == (1, [])


def test_a_refused_item_is_named_and_the_others_are_kept(generations_with):
    index = generations_with().create("one", SPEC)
    with pytest.raises(Unavailable, match=r"1 of the products, first bad: .*dimension"):
        index.write([document("good", pictures=[int8(1, 2)]), document("bad", vector=int8(1, 2))])
    with pytest.raises(InvalidInput, match="another size"):
        index.write([document("other", pictures=[int8(1, 2, 3)])])
    assert ids(index.scan()) == ["good"]


def test_a_large_write_is_split_and_wholly_searchable(relay, generations_with):
    index = generations_with().create("one", SPEC)
    index.write([document(str(number), description="lamp " * 10_000) for number in range(100)])
    sizes = [len(request.body) for request in relay.seen if "_bulk" in request.path]
    assert len(sizes) > 1 and max(sizes) <= 5_000_000
    assert index.count() == 100


def test_a_dropped_generation_stays_dropped(generations_with):
    generations = generations_with()
    index = generations.create("one", SPEC)
    generations.drop("one")
    with pytest.raises(Unavailable):
        index.write([document("a")])
    with pytest.raises(Unavailable):
        index.retrieve(Retrieval())
    with pytest.raises(NotFound):
        generations.activate("one")
    with pytest.raises(InvalidInput):
        generations.drop("*")
    assert generations.names() == []


def test_a_newer_or_foreign_index_is_refused(generations_with, opensearch_settings):
    generations = generations_with()
    generations.create("newer", IndexSpec("english", "test", 4, format=99))
    with pytest.raises(UnreadableData, match="upgrade"):
        generations.open("newer")
    urllib3.request("PUT", "{opensearch_url}/{opensearch_index}.foreign".format(**opensearch_settings), timeout=60)
    with pytest.raises(UnreadableData, match="not made by Shopseek"):
        generations.open("foreign")


def test_requests_carry_credentials(relay, generations_with):
    generations_with(opensearch_auth="basic", opensearch_user="shop", opensearch_password="secret").live()
    generations_with(opensearch_auth="sigv4").live()
    basic, signed = (request.headers["Authorization"] for request in relay.seen)
    assert basic == "Basic " + base64.b64encode(b"shop:secret").decode()
    assert signed.startswith("AWS4-HMAC-SHA256 Credential=testing/") and "/us-east-1/es/aws4_request" in signed
    with pytest.raises(Unavailable, match="SHOPSEEK_OPENSEARCH_PASSWORD"):
        generations_with(opensearch_auth="basic").live()


def test_making_the_backends_imports_no_client_library():
    script = """
import sys
from shopseek.backends.blobs.s3 import S3Blobs
from shopseek.backends.index.opensearch import OpenSearchGenerations
from shopseek.backends.store.dynamodb import DynamoStore
from shopseek.settings import Settings
S3Blobs(Settings()), OpenSearchGenerations(Settings()), DynamoStore(Settings()).table("events")
print(sorted({"botocore", "opensearchpy", "tantivy", "urllib3"} & sys.modules.keys()))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
