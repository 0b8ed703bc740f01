"""Answers to recent searches in which nothing was personal.

The key holds the version of every artifact, so a change to the catalog, the settings or a model makes every earlier
answer unreachable. The lifetime is for what changes with the clock alone, such as a rule's dates.
"""

import threading
import time
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from typing import NamedTuple

from ..query.lexicon import Lexicon
from .ports import Answer
from .reply import SearchReply
from .request import SearchRequest

_LIFETIME_SECONDS = 30
_MOST_BYTES = 16_000_000
_ASKED = SearchRequest.model_fields.keys() - {"user_id", "session_id", "filters"}
_NO_LEXICON = Lexicon()


class _Kept(NamedTuple):
    expires: float
    reply: str
    snapshot: bytes | None


class AnswerCache:
    """Replies are kept as JSON: it is compact, and each caller gets objects of its own to change."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Hashable, _Kept] = OrderedDict()  # the oldest first
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Answer | None:
        if not (kept := self._kept.get(key)) or time.monotonic() >= kept.expires:
            return None
        return Answer(SearchReply.model_validate_json(kept.reply), kept.snapshot)

    def put(self, key: Hashable, answer: Answer) -> None:
        kept = _Kept(time.monotonic() + _LIFETIME_SECONDS, answer.reply.model_dump_json(), answer.snapshot)
        with self._lock:
            if stale := self._kept.pop(key, None):
                self._bytes -= len(stale.reply)
            self._kept[key] = kept
            self._bytes += len(kept.reply)
            while self._bytes > _MOST_BYTES:
                self._bytes -= len(self._kept.popitem(last=False)[1].reply)


def key_of(request: SearchRequest, versions: Mapping[str, int]) -> Hashable:
    asked = request.model_dump_json(include=_ASKED)
    return asked, request.filters.conditions(_NO_LEXICON), tuple(versions.items())
