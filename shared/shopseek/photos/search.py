"""Searching round a picture: a shopper's photo, or a product's own.

Words that come with it are read as the next turn of a conversation whose results were the picture's neighbours. So
"in red" chooses a colour, and "but cheaper" is cheaper than the closest product; the order is still by looks.
"""

import base64
import time

from pydantic import Field

from .. import limits
from ..conversation.follow_ups import read_turn
from ..conversation.search import search_for, show
from ..conversation.state import Conversation
from ..conversation.turns import full_matches
from ..errors import InvalidInput, TooLarge
from ..model.retrieval import AnyOf, Condition, Near
from ..search.pipeline import Pipeline
from ..search.reply import SearchReply
from ..search.request import SearchRequest
from ..steps import Steps
from .photos import Photos

_NEIGHBOURS = 100
_FLOOR = 0.1  # models differ too much in their cosines for a higher one to suit them all
_URL_SAFE = str.maketrans("-_", "+/", " \t\r\n")


class PhotoRequest(SearchRequest):
    image: str = Field(min_length=1, description="A JPEG, PNG or WebP file in base64, or as a `data:` URL.")


def by_photo(pipeline: Pipeline, photos: Photos, request: PhotoRequest) -> SearchReply:
    started = time.perf_counter()
    reply = _around(pipeline, photos.of_upload(_file(request.image)), request)
    reply.took_ms = round(1000 * (time.perf_counter() - started), 2)
    return reply


def looking_like(pipeline: Pipeline, photos: Photos, id: str, request: SearchRequest) -> SearchReply:
    """A product that has no picture looks like nothing."""
    if not (vector := photos.of_product(id)):
        return pipeline.search(search_for(Conversation(), request, AnyOf.of("id", [])))
    return _around(pipeline, vector, request, AnyOf.of("id", [id], negated=True))


def _around(pipeline: Pipeline, vector: bytes, request: SearchRequest, *also: Condition) -> SearchReply:
    like, state = Near(vector, _NEIGHBOURS, _FLOOR, "image"), Conversation()
    if request.query.strip():
        plain = pipeline.run(SearchRequest(track=False), Steps(), like)
        neighbours = full_matches(plain)
        turn = read_turn(request.query, plain, neighbours, neighbours[:1], about=next(iter(neighbours), None))
        state = turn.applied_to(state).without(request.ignore)
    reply = pipeline.search(search_for(state, request, *also), like)
    show(state, reply)
    return reply


def _file(encoded: str) -> bytes:
    encoded = (encoded.partition(",")[2] if encoded.startswith("data:") else encoded).translate(_URL_SAFE).rstrip("=")
    if len(encoded) * 3 // 4 > limits.IMAGE_BYTES:
        raise TooLarge(f"is larger than {limits.IMAGE_BYTES:,} bytes; scale it down first", "image")
    try:
        return base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        raise InvalidInput("is not base64", "image") from None
