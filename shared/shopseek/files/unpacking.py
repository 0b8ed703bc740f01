"""The bytes of a file that may be gzipped, with a bound on what they unpack to."""

import gzip
import io
from typing import IO, Any, cast

from .. import limits
from .row import Checkpoint, UnreadableFile

_ALWAYS_ALLOWED_BYTES = 10_000_000
_CHUNK = 1 << 16


def most_bytes(size: int) -> int:
    """What a file of this size may unpack to. Catalogs compress up to about 50 times, and a bomb 1,000 times."""
    return max(size * limits.UNPACKED_RATIO, _ALWAYS_ALLOWED_BYTES)


def unpacked(stored: IO[bytes], checkpoint: Checkpoint) -> IO[bytes]:
    """`checkpoint` is called for each chunk, in every pass that a parser makes. Closing it leaves `stored` open."""
    zipped = stored.read(2) == b"\x1f\x8b"
    stored.seek(0)
    source = cast(IO[bytes], gzip.GzipFile(fileobj=stored)) if zipped else stored
    return io.BufferedReader(_Watched(source, checkpoint), _CHUNK)


def refuse_bomb(stream: IO[bytes], size: int) -> None:
    """Unpacking is a hundred times faster than reading rows, so a pass of its own refuses a bomb at once."""
    while stream.read(_CHUNK):
        if stream.tell() > most_bytes(size):
            raise UnreadableFile(f"it unpacks to more than {limits.UNPACKED_RATIO} times its size; unpack it first")
    stream.seek(0)


class _Watched(io.RawIOBase):
    def __init__(self, source: IO[bytes], checkpoint: Checkpoint) -> None:
        self._source, self._checkpoint = source, checkpoint

    def readinto(self, buffer: Any) -> int:
        self._checkpoint()
        chunk = self._source.read(len(buffer))
        buffer[: len(chunk)] = chunk
        return len(chunk)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._source.seek(offset, whence)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True
