"""With a faulty relay before moto:

- throttling and unprocessed items are retried, and become `Unavailable` when they last;
- a conditional write whose reply was lost still counts as won;
- a download that breaks off is never taken for the whole blob, nor a missing bucket for a missing blob;
- a stream record gives back the record that was written.
"""

import base64
import json
import time

import pytest

from shopseek.backends.aws import Service
from shopseek.backends.blobs.s3 import S3Blobs
from shopseek.backends.store import Record
from shopseek.backends.store.dynamodb import DynamoStore, record_of
from shopseek.errors import TooLarge, Unavailable
from shopseek.settings import Settings

RECORDS = [Record("p", str(number), b"%d" % number) for number in range(4)]


@pytest.fixture
def table_with(relay, moto_url, dynamodb_settings):
    relay.target = moto_url
    fields = dynamodb_settings | {"dynamodb_url": relay.url}
    return lambda **changes: DynamoStore(Settings(**fields | changes)).table("events")


@pytest.fixture
def bucket(relay, moto_url, s3_settings):
    relay.target = moto_url
    return S3Blobs(Settings(**s3_settings | {"s3_url": relay.url}))


def throttled(body, forward):
    return 400, {"__type": "com.amazonaws.dynamodb.v20120810#ProvisionedThroughputExceededException"}


def reply_lost(body, forward):
    forward(body)


def writes_one(body, forward):
    [(name, items)] = json.loads(body)["RequestItems"].items()
    forward(json.dumps({"RequestItems": {name: items[:1]}}))
    return 200, {"UnprocessedItems": {name: items[1:]}}


def reads_one(body, forward):
    [(name, request)] = json.loads(body)["RequestItems"].items()
    _, reply = forward(json.dumps({"RequestItems": {name: request | {"Keys": request["Keys"][:1]}}}))
    return 200, json.loads(reply) | {"UnprocessedKeys": {name: {"Keys": request["Keys"][1:]}}}


def writes_none(body, forward):
    return 200, {"UnprocessedItems": json.loads(body)["RequestItems"]}


def test_batches_are_finished_through_throttling_and_unprocessed_items(relay, table_with):
    table = table_with()
    relay.faults = [throttled, writes_one, lambda *_: (500, {}), writes_one]
    table.put_many(RECORDS)
    relay.faults += [reads_one, throttled, reads_one]
    assert table.get_many(record[:2] for record in RECORDS) == {record[:2]: record.value for record in RECORDS}
    assert not relay.faults


@pytest.mark.parametrize("fault", [throttled, writes_none, lambda *_: None, lambda *_: time.sleep(0.5)])
def test_a_lasting_fault_is_unavailable(relay, table_with, fault):
    relay.faults = [fault] * 100
    with pytest.raises(Unavailable, match="DynamoDB"):
        table_with(backend_timeout_ms=200).put_many(RECORDS)
    assert len(relay.seen) < 10


def test_a_conditional_write_whose_reply_was_lost_has_still_won(relay, table_with):
    table = table_with()
    relay.faults = [reply_lost]
    assert table.add_many(RECORDS[:1]) == RECORDS[:1]
    relay.faults += [reply_lost]
    assert table.swap(Record("p", "0", b"next"), b"0")
    assert len(relay.seen) == 4


def test_every_read_is_consistent(relay, table_with):
    table = table_with()
    table.get("p", "k"), table.get_many([("p", "k")]), list(table.query("p")), list(table.scan())
    assert [b'"ConsistentRead":true' in request.body.replace(b" ", b"") for request in relay.seen] == [True] * 4


def test_a_missing_table_and_an_overlong_key_are_named(table_with):
    with pytest.raises(Unavailable, match="ResourceNotFound"):
        table_with(dynamodb_prefix="never-made").get("p", "k")
    with pytest.raises(TooLarge, match="too long"):
        table_with().put_many([Record("p", "k" * 1_025, b"")])


def test_a_stream_record_gives_back_the_record(moto_url, dynamodb_settings):
    store, record = DynamoStore(Settings(**dynamodb_settings)), Record("p", "k", b"\x00\xff", 4_000_000_000)
    store.create_tables()  # again, which must change nothing
    store.table("events").add_many([record])
    streams = Service("DynamoDBStreams", moto_url, 20).client
    [stream] = streams.list_streams(TableName=f"{dynamodb_settings['dynamodb_prefix']}-events")["Streams"]
    arn = {"StreamArn": stream["StreamArn"]}
    [shard] = streams.describe_stream(**arn)["StreamDescription"]["Shards"]
    start = streams.get_shard_iterator(**arn, ShardId=shard["ShardId"], ShardIteratorType="TRIM_HORIZON")
    [change] = streams.get_records(ShardIterator=start["ShardIterator"])["Records"]
    image = change["dynamodb"]["NewImage"]
    as_lambda_sends_it = json.loads(json.dumps(image, default=lambda value: base64.b64encode(value).decode()))
    assert record_of(image) == record_of(as_lambda_sends_it) == record


def test_s3_is_retried_when_it_asks_to_slow_down(relay, bucket):
    relay.faults = [lambda *_: (503, b"<Error><Code>SlowDown</Code></Error>")]
    bucket.put("a", b"content")
    assert (bucket.get("a"), relay.faults) == (b"content", [])


def test_a_download_that_breaks_off_is_unavailable(relay, bucket):
    relay.faults = [lambda *_: (200, b"half", {"Content-Length": 8})]
    with pytest.raises(Unavailable, match="broke off"):
        bucket.get("a")


def test_names_go_on_past_a_page(relay, moto_url, bucket):
    for name in "abcde":
        bucket.put(name, b"")
    bucket._service.client.meta.events.register(
        "provide-client-params.s3.ListObjectsV2", lambda params, **_: params.update(MaxKeys=2)
    )
    assert list(bucket.names("")) == list("abcde")
    assert sum("continuation-token" in request.path for request in relay.seen) == 2


def test_a_missing_bucket_is_not_a_missing_blob(s3_settings):
    with pytest.raises(Unavailable, match="NoSuchBucket"):
        S3Blobs(Settings(**s3_settings | {"s3_bucket": "never-made"})).get("a")
