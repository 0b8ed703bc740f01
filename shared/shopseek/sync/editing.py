"""Works on a connected source by its id: a caller cannot repeat a feed's URL, which no reply shows."""

import time

from pydantic import Field

from .. import limits
from ..errors import InvalidInput, validated
from .client import Client
from .connecting import Connector
from .source import Connection, Secret, Source, SourceOptions

_SECONDS = 20  # API Gateway times out at 30


class SourceChanges(SourceOptions):
    """What is left out stays as it is."""

    key: Secret | None = Field(None, description="As in `POST /sources`.")
    secret: Secret | None = None
    webhook_secret: Secret | None = None


def change_source(connector: Connector, id: str, changes: SourceChanges) -> Source:
    source = connector.sources.get(id)
    same = {"url": connector.sources.credentials(id).url, "source": id, "platform": source.platform}
    return connector.connect(validated(Connection, changes.model_dump(exclude_unset=True) | same))


def feed_start(connector: Connector, id: str) -> tuple[bytes, bool]:
    """The first bytes of a feed, and whether it may go on after them."""
    if connector.sources.get(id).platform != "feed":
        raise InvalidInput("only a feed has columns", "source")
    credentials, client = connector.sources.credentials(id), Client(connector.outbound, time.monotonic() + _SECONDS)
    answer = client.request(credentials.url, credentials.authorization(), peek=limits.REQUEST_BYTES)
    answer.require_ok()
    return answer.body, len(answer.body) >= limits.REQUEST_BYTES
