"""Files too large for one request: sent in numbered chunks, each a blob, and joined by the job that reads them."""

import secrets
import tempfile
import time
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from pydantic import Field, StringConstraints

from .. import limits
from ..backends.blobs import Blobs
from ..errors import InvalidInput, NotFound, Unavailable
from ..model.base import Model

_CHUNKS = "uploads/chunk-"
_KEPT_SECONDS = 7 * 86_400

UploadId = Annotated[str, StringConstraints(pattern="^[0-9a-f]{32}$")]


class UploadedFile(Model):
    upload: UploadId
    name: str = Field("catalog", max_length=1_000, description="For the report. The content decides the format.")
    chunks: int = Field(ge=1, le=limits.UPLOAD_CHUNKS, description="How many were sent.")

    @property
    def blobs(self) -> list[str]:
        return [_blob(self.upload, number) for number in range(1, self.chunks + 1)]


@dataclass(frozen=True)
class Chunks:
    blobs: Blobs

    def begin(self) -> str:
        """A new upload's id. It starts with the time, by which abandoned uploads are found and deleted here."""
        self.discard_abandoned()
        return f"{int(time.time()):010x}{secrets.token_hex(11)}"

    def discard_abandoned(self, begun_by: float = 0, in_use: Container[str] = ()) -> None:
        """Those over a week old, and those begun up to the time `begun_by`."""
        first_kept = f"{int(max(begun_by, time.time() - _KEPT_SECONDS)) + 1:010x}"
        for name in list(self.blobs.names(_CHUNKS)):
            if (upload := name.removeprefix(_CHUNKS).partition("-")[0]) < first_kept and upload not in in_use:
                self.blobs.delete(name)

    def put(self, upload: str, number: int, content: bytes) -> None:
        if not content:
            raise InvalidInput("the chunk is empty", "body")
        self.blobs.put(_blob(upload, number), content)

    def require_whole(self, file: UploadedFile) -> None:
        stored = set(self.blobs.names(_CHUNKS + file.upload))
        if missing := [number for number, name in enumerate(file.blobs, 1) if name not in stored]:
            raise InvalidInput(f"chunk {missing[0]} of {file.name[:200]!r} has not been sent", "files")
        if len(stored) > file.chunks:
            raise InvalidInput(f"{len(stored)} chunks of {file.name[:200]!r} were sent, not {file.chunks}", "files")

    def discard(self, upload: str) -> None:
        for name in list(self.blobs.names(_CHUNKS + upload)):
            self.blobs.delete(name)


@contextmanager
def local_copies(blobs: Blobs, files: Sequence[tuple[str, Sequence[str]]]) -> Iterator[list[Path]]:
    """Each file is a safe name and the blobs that it is made of."""
    with tempfile.TemporaryDirectory(prefix="shopseek-upload-") as folder:
        paths = [Path(folder, str(place), name) for place, (name, _) in enumerate(files)]
        for path, (name, chunks) in zip(paths, files, strict=True):
            try:
                path.parent.mkdir()
                with path.open("wb") as file:
                    for chunk in chunks:
                        blobs.download(chunk, file)
            except NotFound:
                raise NotFound("the file was removed before it could be imported", name) from None
            except OSError as error:
                raise Unavailable(f"the file does not fit in {tempfile.gettempdir()}: {error.strerror}") from error
        yield paths


def _blob(upload: str, number: int) -> str:
    return f"{_CHUNKS}{upload}-{number:04}"
