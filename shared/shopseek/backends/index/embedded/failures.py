"""What it means when tantivy fails: a passing fault, a damaged index, or an entry that it will never take."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import msgspec
import tantivy

from ....errors import NewerFormat, Unavailable, UnreadableData
from . import schema
from .ledger import Pending

DAMAGED = "the index is damaged: run `shopseek reindex`"
_TRIAL_BYTES = 15_000_000  # the least that a writer accepts


@contextmanager
def engine_errors() -> Iterator[None]:
    try:
        yield
    except msgspec.DecodeError as error:
        raise UnreadableData(DAMAGED) from error
    except (OSError, ValueError) as error:  # tantivy raises ValueError for everything
        raise Unavailable(f"cannot use the index: {error}; if this lasts, run `shopseek reindex`") from error
    except BaseException as error:
        if type(error).__name__ != "PanicException":  # Rust's, which cannot be imported and is not an `Exception`
            raise
        raise UnreadableData(DAMAGED) from error


@contextmanager
def damage_named() -> Iterator[None]:
    """Adds the cure, which for anything in the index is the same."""
    try:
        yield
    except NewerFormat:
        raise
    except UnreadableData as error:
        raise UnreadableData(DAMAGED) from error


def refused(pending: Sequence[Pending]) -> list[Pending]:
    """Those that even an empty index in memory will not take, so that the disk is not to blame. Found by halving."""
    try:
        with engine_errors():
            writer = tantivy.Index(schema.SCHEMA).writer(_TRIAL_BYTES, 1)
            for row, options, entry in pending:
                if entry:
                    writer.add_document(schema.document(entry, row, options))
            writer.commit()
    except Unavailable:
        half = len(pending) // 2
        return [*refused(pending[:half]), *refused(pending[half:])] if half else list(pending)
    return []
