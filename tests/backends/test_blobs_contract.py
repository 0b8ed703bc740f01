"""In a folder and on S3 alike: a blob is read back whole, listed in order, and missing once deleted."""

import io
import random

import pytest

from shopseek.errors import InvalidInput, NotFound


@pytest.mark.parametrize("size", [0, 3_000_000])
def test_the_last_content_is_read_back(blobs, size):
    name, content, target = "uploads/été 100%+.csv", random.Random(0).randbytes(size), io.BytesIO()
    blobs.put(name, b"earlier")
    blobs.put(name, content)
    blobs.download(name, target)
    assert blobs.get(name) == target.getvalue() == content
    assert list(blobs.names("")) == [name]


def test_a_deleted_blob_is_not_found_and_may_be_deleted_again(blobs):
    blobs.put("a/b", b"1")
    blobs.delete("a/b")
    blobs.delete("a/b")
    with pytest.raises(NotFound, match="a/b"):
        blobs.get("a/b")
    with pytest.raises(NotFound):
        blobs.download("a/b", io.BytesIO())


def test_names_come_in_order_and_by_prefix(blobs):
    for name in ("b/1", "a/2", "ab/1", "a/10", "a/x/y"):
        blobs.put(name, b"")
    assert list(blobs.names("a/")) == ["a/10", "a/2", "a/x/y"]
    assert list(blobs.names("a")) == ["a/10", "a/2", "a/x/y", "ab/1"]
    assert list(blobs.names("c")) == []


def test_a_name_cannot_climb_out(blobs):
    with pytest.raises(InvalidInput):
        blobs.put("../outside", b"")
