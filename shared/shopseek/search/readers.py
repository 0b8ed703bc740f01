"""What a search needs in memory: the lexicon, the merchant's tuning and the learned ranker, compiled together."""

from dataclasses import dataclass
from functools import partial

from ..artifacts import Artifacts
from ..catalog.lexicons import LEXICON, decode_lexicon
from ..learning.rankers import Rankers
from ..query.analysis import analyser_for
from ..query.lexicon import Lexicon
from ..query.understanding import Interpreter
from ..ranking.learned import LearnedModel
from ..ranking.precedents import Precedents
from ..ranking.rules import Rulebook
from ..steps import Steps
from .tuning import Tuning, Tunings

_NO_LEXICON, _NO_TUNING = Lexicon(), Tuning()
_KEPT = 3  # what is live, an experiment's treatment, and a preview


@dataclass(frozen=True)
class Variant:
    """How a search departs from what is live, for a preview, an evaluation or an experiment."""

    settings: Tuning | None = None  # in place of the live ones
    changes: Tuning | None = None  # on top of them
    model: int | None = None  # 0 is the formula alone


LIVE = Variant()


@dataclass(frozen=True)
class Reader:
    tuning: Tuning
    interpreter: Interpreter
    rulebook: Rulebook
    model: LearnedModel | None

    @property
    def precedents(self) -> Precedents:
        return Precedents(self.model.precedents if self.model else {})


class Readers:
    def __init__(self, artifacts: Artifacts, tunings: Tunings, rankers: Rankers) -> None:
        self._artifacts, self._tunings, self._rankers = artifacts, tunings, rankers
        self._kept: list[tuple[tuple[object, ...], Reader]] = []

    def get(self, language: str, embedder: str, steps: Steps, variant: Variant) -> Reader:
        """Any artifact may be out of reach. Search then runs on the words as typed, default weights or the formula."""
        lexicon = steps.run("lexicon", partial(self._artifacts.load, LEXICON, decode_lexicon)) or _NO_LEXICON
        tuning = variant.settings or steps.run("settings", self._tunings.serving) or _NO_TUNING
        model = steps.run("ranker", partial(self._rankers.serving, embedder, variant.model))
        analyser = analyser_for(language)
        sources = (analyser, lexicon, tuning, variant.changes, model)
        for kept_sources, reader in self._kept:
            if all(new is old for new, old in zip(sources, kept_sources, strict=True)):
                return reader
        tuning = tuning.amended(variant.changes) if variant.changes else tuning
        interpreter = Interpreter(analyser, lexicon, tuning.synonyms, built_in=tuning.built_in_synonyms)
        reader = Reader(tuning, interpreter, Rulebook(tuning.rules, analyser, lexicon), model)
        current = [kept for kept in self._kept if kept[1].interpreter.lexicon is lexicon]
        self._kept = [(sources, reader), *current[: _KEPT - 1]]
        return reader
