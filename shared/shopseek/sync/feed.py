"""A feed: one file in any format that imports read, fetched with a conditional request."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from ..files import mapping_of
from ..importing.records.columns import checked_mapping
from .client import Client, SourceError
from .credentials import Credentials
from .detection import is_web_page
from .source import SourceOptions

_CONDITIONS = {"ETag": "If-None-Match", "Last-Modified": "If-Modified-Since"}
_DIGEST = "sha256"  # the validator for a server that writes its feed afresh at each request


def download(
    client: Client, credentials: Credentials, validators: Mapping[str, str], path: Path
) -> dict[str, str] | None:
    """Returns the validators for next time, or None if the server says that the feed has not changed."""
    conditions = {name: value for name, value in validators.items() if name != _DIGEST}
    with path.open("w+b") as file:
        answer = client.request(credentials.url, credentials.authorization(), headers=conditions, into=file)
        if answer.status == 304 and conditions:
            return None
        answer.require_ok()
        file.seek(0)
        if is_web_page(file.read(2_000)):
            raise SourceError(f"{answer.origin} answered with a web page in place of the feed")
        file.seek(0)
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    given = {condition: answer.headers.get(name, "") for name, condition in _CONDITIONS.items()}
    usable = {condition: value for condition, value in given.items() if 0 < len(value) < 500 and value.isprintable()}
    return usable | {_DIGEST: digest}


def same_content(before: Mapping[str, str], now: Mapping[str, str]) -> bool:
    return before.get(_DIGEST) == now[_DIGEST]


def feed_mapping(options: SourceOptions) -> dict[str, str]:
    checked_mapping(mapping := mapping_of(options.map))
    return mapping
