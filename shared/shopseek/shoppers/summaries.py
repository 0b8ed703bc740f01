"""Short shopper summaries from a language model. It is shown affinities, and never an id or a search."""

import logging
import time
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace
from pydantic import BaseModel

from ..errors import Unavailable
from ..model.profile import Profile
from .shoppers import Shoppers

if TYPE_CHECKING:
    from ..backends.models.chat import Chat

_INSTRUCTIONS = (
    "These are a shopper's affinities in an online shop, strongest first. Write `summary`, one or two plain sentences "
    "on what they shop for, and `interests`, up to eight short lower-case tags. Do not guess at who they are."
)
_MAX_SECONDS = 180
_SUMMARY_CHARACTERS, _INTERESTS, _INTEREST_CHARACTERS, _MAX_FAILURES = 500, 8, 40, 3

log = logging.getLogger(__name__)


class ShopperSummary(BaseModel):
    summary: str
    interests: list[str]


def summarise(shoppers: Shoppers, chat: "Chat", user_ids: Iterable[str]) -> int:
    """Returns how many were written. If the model is down or over its usage limit, the old summaries are kept."""
    written, failures, deadline = 0, 0, time.monotonic() + _MAX_SECONDS
    for user_id in user_ids:
        if failures == _MAX_FAILURES or time.monotonic() > deadline:
            break
        for profile in shoppers.profiles(user_id, None):
            facts = {"affinities": list(profile.affinities(profile.at)), "price_sensitivity": profile.price_sensitivity}
            try:
                answer = chat.ask(_INSTRUCTIONS, facts, ShopperSummary, timeout_ms=20_000)
            except Unavailable as error:
                log.warning("could not summarise a profile: %s", error)
                failures += 1
                continue
            written, failures = written + 1, 0
            shoppers.change([f"user:{user_id}"], partial(_with_summary, answer))
    return written


def _with_summary(answer: ShopperSummary, _shopper: str, profile: Profile) -> Profile:
    if not profile.touches:  # erased during the model call
        return profile
    interests = [interest[:_INTEREST_CHARACTERS] for interest in answer.interests[:_INTERESTS]]
    return replace(profile, summary=answer.summary[:_SUMMARY_CHARACTERS], interests=interests)
