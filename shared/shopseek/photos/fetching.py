"""Fetching catalog pictures from untrusted URLs, or from beside a catalog file."""

import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from urllib.parse import unquote, urljoin

from ..backends.outbound import MAX_REDIRECTS, REDIRECTS, Outbound, addresses_of, is_public
from ..errors import InvalidInput
from ..limits import FETCH_SECONDS, PICTURE_BYTES

_HEADERS = {"User-Agent": "Shopseek", "Accept": "image/jpeg, image/png, image/webp"}


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://", "//"))


@dataclass(frozen=True)
class Fetcher:
    allows: Callable[[str], bool] = is_public
    resolve: Callable[[str], Sequence[str]] = addresses_of
    seconds: float = FETCH_SECONDS

    def fetch(self, url: str) -> bytes:
        """Raises `InvalidInput`, with the cause, for whatever goes wrong."""
        deadline, url = time.monotonic() + self.seconds, f"https:{url}" if url.startswith("//") else url
        outbound = Outbound("SHOPSEEK_ALLOW_PRIVATE_IMAGE_HOSTS", self.allows, self.resolve)
        try:
            for _ in range(MAX_REDIRECTS + 1):
                with outbound.request(url, _HEADERS, deadline) as reply:
                    if reply.status not in REDIRECTS:
                        return _body(reply)
                    url = urljoin(url, reply.getheader("Location", ""))
        except TimeoutError:
            raise InvalidInput(f"took longer than {self.seconds:g} s") from None
        except (OSError, HTTPException, ValueError) as error:
            raise InvalidInput(f"could not be fetched ({type(error).__name__})") from error
        raise InvalidInput(f"redirects more than {MAX_REDIRECTS} times")


def read_local(folder: Path, source: str) -> bytes:
    """Read a picture by a path relative to the catalog file's folder. Paths outside that folder are refused."""
    for spelling in (source, unquote(source)):
        relative = Path(os.path.normpath(spelling.replace("\\", "/")))
        if relative.anchor or relative.parts[:1] == ("..",):
            raise InvalidInput("is outside the catalog file's folder")
        with suppress(OSError, ValueError):
            if (folder / relative).is_file():
                with (folder / relative).open("rb") as file:
                    return _within_limit(file.read(PICTURE_BYTES + 1))
    raise InvalidInput("is not a readable file beside the catalog file")


def _body(reply: HTTPResponse) -> bytes:
    if reply.status != 200:
        raise InvalidInput(f"answered {reply.status}")
    return _within_limit(reply.read(PICTURE_BYTES + 1))


def _within_limit(content: bytes) -> bytes:
    if len(content) > PICTURE_BYTES:
        raise InvalidInput(f"is larger than {PICTURE_BYTES:,} bytes")
    return content
