"""Behavioural signals for one search. They cost one read of the store for a known shopper, as an optional step."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from ..backends import nightly
from ..backends.artifacts import Artifacts
from ..model.profile import Profile
from ..query.query import Query
from ..ranking.signals import Signals
from ..shoppers.shoppers import Shoppers
from ..steps import Steps
from ..text.analysis import Analyser
from .collaborative import COLLABORATIVE, Collaborative
from .engagement import ENGAGEMENT, Engagement
from .taste import taste_of

_NO_MODEL, _NO_ENGAGEMENT = Collaborative(), Engagement()


@dataclass(frozen=True)
class Personaliser:
    shoppers: Shoppers
    artifacts: Artifacts
    timeout_ms: int | None  # for the store, when it is across a network

    def profiles(self, user_id: str | None, session_id: str | None, steps: Steps) -> Callable[[], list[Profile] | None]:
        if not user_id and not session_id:
            return list
        return steps.start("profile", partial(self.shoppers.profiles, user_id, session_id), self.timeout_ms)

    def signals(self, query: Query, analyser: Analyser, profiles: Sequence[Profile], steps: Steps) -> Signals:
        load = partial(nightly.load, self.artifacts, ENGAGEMENT, Engagement)
        engagement = (steps.run("engagement", load) if query.terms else None) or _NO_ENGAGEMENT
        shares, chosen = engagement.choices(analyser, {query.typed, query.corrected})
        return Signals(shares, chosen, taste_of(profiles, self.model(steps), time.time()) if profiles else None)

    def model(self, steps: Steps) -> Collaborative:
        load = partial(nightly.load, self.artifacts, COLLABORATIVE, Collaborative)
        return steps.run("recommendations", load) or _NO_MODEL
