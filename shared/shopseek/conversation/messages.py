"""The search request and reply, extended with conversation fields."""

from pydantic import Field

from ..model.base import Reply
from ..search.reply import SearchReply
from ..search.request import SearchRequest
from .state import Conversation


class TurnRequest(SearchRequest):
    conversation: Conversation | None = Field(
        None,
        description="`{}` starts a conversation, and the last reply's continues it. `query` is then only the new "
        "words: leave it empty to turn a page, sort, select a filter or remove a chip.",
    )


class Answer(Reply):
    label: str
    conversation: Conversation = Field(description="To give this answer, send this with an empty `query`.")


class Question(Reply):
    facet: str
    text: str
    answers: list[Answer]


class TurnReply(SearchReply):
    conversation: Conversation | None = None
    continued: bool = Field(False, description="The search carried on from the one before, and did not start afresh.")
    question: Question | None = Field(None, description="In a conversation, when the results are broad.")
