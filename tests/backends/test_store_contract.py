"""On SQLite and on DynamoDB alike:

- what is written is read back, by key, by range and by scan, across pages;
- an expired record is as good as absent, to reads and to conditions;
- of writers who race for a key, exactly one wins;
- the same records are too large.
"""

import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from shopseek.backends.store import VALUE_BYTES, Record, read, update
from shopseek.errors import TooLarge

PAST, FUTURE = int(time.time()) - 60, int(time.time()) + 3_600


@pytest.fixture
def table(store):
    return store.table("catalog")


def keys(records):
    return [record.key for record in records]


def test_a_record_is_read_back_from_its_own_table_until_deleted(store, table):
    table.put_many([Record("é 鞋", "#1/'", b"\x00\xff"), Record("p", "empty", b"")])
    assert (table.get("é 鞋", "#1/'"), table.get("p", "empty")) == (b"\x00\xff", b"")
    assert store.table("control").get("p", "empty") is None
    table.delete_many([("p", "empty"), ("p", "empty"), ("p", "never there")])
    assert list(table.scan()) == [Record("é 鞋", "#1/'", b"\x00\xff")]


def test_batches_may_be_empty_large_or_repeat_a_key(table):
    table.put_many([])
    table.delete_many([])
    assert (table.get_many([]), table.add_many([])) == ({}, [])
    table.put_many([Record("p", str(number % 130), b"%d" % number) for number in range(260)], durable=False)
    found = table.get_many(("p", str(number % 140)) for number in range(280))
    assert found == {("p", str(number)): b"%d" % (number + 130) for number in range(130)}
    table.delete_many(found)
    assert list(table.scan()) == []


def test_a_query_is_the_sorted_partition_cut_by_prefix_start_and_limit(table):
    stored = ["A", "a", "a#1", "a#10", "a#2", "a#é", "a#👟", "ab", "b#1"]
    table.put_many([Record("other", "a#1", b""), *(Record("p", key, b"") for key in reversed(stored))])
    for prefix in ("", "a#", "z"):
        for start in ("", "a#10", "b"):
            wanted = [key for key in stored if key.startswith(prefix) and key >= start]
            for limit in (None, 0, 2):
                asked = {"prefix": prefix, "start": start, "limit": limit}
                assert keys(table.query("p", **asked)) == wanted[:limit]
                assert keys(table.query("p", reverse=True, **asked)) == wanted[::-1][:limit]


def test_reads_go_on_past_a_megabyte(table):
    records = [Record("p", str(number), bytes([number]) * VALUE_BYTES) for number in range(7)]
    table.put_many(records)
    assert list(table.query("p")) == sorted(table.scan()) == records
    assert keys(table.query("p", reverse=True, limit=5)) == list("65432")


def test_a_scan_resumes_after_any_record_even_a_deleted_one(table):
    table.put_many([Record(f"p{number % 4}", str(number), b"") for number in range(12)])
    everything = list(table.scan())
    assert len(everything) == 12
    for place, record in enumerate(everything):
        assert list(table.scan(after=record[:2])) == everything[place + 1 :]
    table.delete_many([everything[4][:2]])
    assert list(table.scan(after=everything[4][:2])) == everything[5:]


def test_an_expired_record_is_absent(table):
    alive = Record("p", "z", b"new", FUTURE)
    table.put_many([alive, *(Record("p", str(number), b"old", PAST) for number in range(20))])
    assert table.get("p", "0") is None
    assert table.get_many([("p", "0"), ("p", "z")]) == {("p", "z"): b"new"}
    assert list(table.query("p", limit=1)) == list(table.scan()) == [alive]
    assert not table.swap(Record("p", "0", b"new"), b"old")
    assert table.swap(Record("p", "0", b"new"), None)
    assert keys(table.add_many([Record("p", "1", b"new"), alive])) == ["1"]
    table.sweep()
    assert keys(table.query("p")) == ["0", "1", "z"]


def test_adding_keeps_what_was_there_first(table):
    table.put_many([Record("p", "b", b"first")])
    offered = [Record("p", "c", b"first"), Record("p", "b", b"2"), Record("p", "a", b"first"), Record("p", "c", b"2")]
    assert table.add_many(offered) == [offered[0], offered[2]]
    assert [record.value for record in table.query("p")] == [b"first"] * 3


def test_a_swap_needs_the_value_it_expects(table):
    assert not table.swap(Record("p", "k", b"1"), b"")
    assert table.swap(Record("p", "k", b"1"), None)
    assert not table.swap(Record("p", "k", b"2"), None)
    table.put_many([Record("p", "k", b"3", FUTURE)])
    assert not table.swap(Record("p", "k", b"4"), b"1")
    assert table.swap(Record("p", "k", b"4"), b"3")
    assert list(table.scan()) == [Record("p", "k", b"4")]


def test_racing_writers_lose_nothing_and_add_nothing_twice(table):
    records = [Record("once", str(number), b"") for number in range(5)]

    def race(_):
        update(table, ("p", "count"), int, lambda count: (count or 0) + 1)
        return table.add_many(records)

    with ThreadPoolExecutor(4) as pool:
        added = [record for won in pool.map(race, range(8)) for record in won]
    assert sorted(added) == records
    assert read(table, ("p", "count"), int) == 8


def test_a_batch_with_an_oversized_record_is_refused_whole(table):
    batch = [Record("p", "small", b""), Record("p", "large", bytes(VALUE_BYTES + 1))]
    for write in (table.put_many, table.add_many, lambda records: table.swap(records[1], None)):
        with pytest.raises(TooLarge):
            write(batch)
    assert list(table.scan()) == []


def test_an_absurdly_long_key_is_simply_not_there(table):
    key = ("p", "👟" * 1_000)
    table.delete_many([key])
    assert (table.get(*key), table.get_many([key]), list(table.query("p", prefix=key[1]))) == (None, {}, [])
