"""The registry of learned rankers: versions, activation and rollback. Version 0 is the ranking formula alone."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

import numpy as np

from .. import formats
from ..backends.artifacts import Artifacts
from ..backends.store import Record, Store, read, update
from ..errors import Conflict, NotFound, UnreadableData
from ..ranking.learned import LEARNABLE, LearnedModel
from .statistics import Difference

RANKER = "ranker"
_CARDS, _HISTORY = "rankers", ("ranker", "history")
_VERSIONS_KEPT = 10


@dataclass(frozen=True)
class ModelCard:
    """`before` and `after` are held-out scores: NDCG@10 for judgments, bias-corrected DCG@10 for searches."""

    version: int
    trained_at: datetime
    source: Literal["judgments", "searches"]
    examples: int
    held_out: int
    before: float
    after: float
    gain: Difference
    verdict: str


@dataclass(frozen=True)
class ModelList:
    live: int
    models: list[ModelCard]


@dataclass(frozen=True)
class Rankers:
    store: Store
    artifacts: Artifacts

    def serving(self, embedder: str, version: int | None = None) -> LearnedModel | None:
        """Raises when the model is missing, corrupt or made for other features; search then uses the formula."""
        model = self.artifacts.load(RANKER, _decode, version)
        if model and model.embedder != embedder:
            raise UnreadableData(f"the ranker was trained with the embedder {model.embedder}: train it again")
        return model

    def listing(self) -> ModelList:
        cards = [formats.unpack(r.value, ModelCard) for r in self.store.table("control").query(_CARDS, reverse=True)]
        return ModelList(self.artifacts.current(RANKER), cards)

    def save(self, model: LearnedModel) -> int:
        return self.artifacts.save(RANKER, formats.pack(model))

    def describe(self, card: ModelCard) -> None:
        self.store.table("control").put_many([Record(_CARDS, f"{card.version:010}", formats.pack(card))])

    def require(self, version: int) -> None:
        if version:
            try:
                _decode(self.artifacts.fetch(RANKER, version))
            except NotFound:
                raise NotFound(f"there is no model {version}", "model") from None

    def activate(self, version: int) -> ModelList:
        self.require(version)
        if (live := self.artifacts.current(RANKER)) != version:
            update(
                self.store.table("control"),
                _HISTORY,
                list[int],
                lambda history: [*(history or []), live][-_VERSIONS_KEPT:],
            )
            self.artifacts.activate(RANKER, version)
        return self.listing()

    def roll_back(self) -> ModelList:
        """Activate the previously live model. Each further call goes one more step back."""
        *earlier, previous = self._history() or [0]
        if not self.artifacts.current(RANKER) and not previous:
            raise Conflict("no model is live, and none was before")
        self.artifacts.activate(RANKER, previous)
        self.store.table("control").put_many([Record(*_HISTORY, formats.pack(earlier))])
        return self.listing()

    def prune(self, in_use: set[int]) -> None:
        kept = {*in_use, *self._history(), self.artifacts.current(RANKER)}
        for version in set(self.artifacts.versions(RANKER)[:-_VERSIONS_KEPT]) - kept:
            self.store.table("control").delete_many([(_CARDS, f"{version:010}")])
            self.artifacts.discard(RANKER, version)

    def _history(self) -> list[int]:
        return read(self.store.table("control"), _HISTORY, list[int]) or []


def _decode(content: bytes) -> LearnedModel:
    model = formats.unpack(content, LearnedModel)
    if unknown := [name for name in model.features if name not in LEARNABLE]:
        raise UnreadableData(
            f"the ranker needs features that this release lacks ({', '.join(unknown)}): train it again"
        )
    try:
        model.forest.predict(np.zeros((1, len(model.features))))
    except IndexError as error:
        raise UnreadableData("the ranker's trees do not fit its features: train it again") from error
    return model
