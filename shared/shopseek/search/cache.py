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
from .reply import SearchReply
from .request import SearchRequest

_LIFETIME_SECONDS = 30
_MOST_RESULTS = 5_000  # in all the answers together
_ASKED = SearchRequest.model_fields.keys() - {"user_id", "session_id", "filters"}
_NO_LEXICON = Lexicon()


class Answer(NamedTuple):
    reply: SearchReply
    snapshot: bytes | None
    trial: str | None


class AnswerCache:
    def __init__(self) -> None:
        self._answers: OrderedDict[Hashable, tuple[float, Answer]] = OrderedDict()  # the oldest first
        self._results = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Answer | None:
        expires, answer = self._answers.get(key, (0, None))
        return answer if time.monotonic() < expires else None

    def put(self, key: Hashable, answer: Answer) -> None:
        with self._lock:
            if stale := self._answers.pop(key, None):
                self._results -= _size(stale[1])
            self._answers[key] = time.monotonic() + _LIFETIME_SECONDS, answer
            self._results += _size(answer)
            while self._results > _MOST_RESULTS:
                self._results -= _size(self._answers.popitem(last=False)[1][1])


def key_of(request: SearchRequest, versions: Mapping[str, int]) -> Hashable:
    asked = request.model_dump_json(include=_ASKED)
    return asked, request.filters.conditions(_NO_LEXICON), tuple(versions.items())


def _size(answer: Answer) -> int:
    return 1 + len(answer.reply.results) + sum(map(len, answer.reply.facets.values())) // 10
