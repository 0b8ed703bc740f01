"""What a search needs in memory to read a query: the lexicon and the merchant's tuning, compiled together."""

from dataclasses import dataclass

from ..artifacts import Artifacts
from ..catalog.lexicons import LEXICON, decode_lexicon
from ..query.analysis import analyser_for
from ..query.lexicon import Lexicon
from ..query.understanding import Interpreter
from ..ranking.rules import Rulebook
from ..steps import Steps
from .tuning import Tuning, Tunings

_NO_LEXICON, _NO_TUNING = Lexicon(), Tuning()


@dataclass(frozen=True)
class Reader:
    tuning: Tuning
    interpreter: Interpreter
    rulebook: Rulebook


class Readers:
    def __init__(self, artifacts: Artifacts, tunings: Tunings) -> None:
        self._artifacts, self._tunings = artifacts, tunings
        self._last: Reader | None = None

    def get(self, language: str, steps: Steps, draft: Tuning | None = None) -> Reader:
        """Either artifact may be out of reach; search then runs on the words as typed, or on default weights."""
        lexicon = steps.run("lexicon", lambda: self._artifacts.load(LEXICON, decode_lexicon)) or _NO_LEXICON
        tuning = draft or steps.run("settings", self._tunings.serving) or _NO_TUNING
        analyser, last = analyser_for(language), self._last
        if (
            last
            and last.tuning is tuning
            and last.interpreter.lexicon is lexicon
            and last.interpreter.analyser is analyser
        ):
            return last
        interpreter = Interpreter(analyser, lexicon, tuning.synonyms, built_in=tuning.built_in_synonyms)
        reader = Reader(tuning, interpreter, Rulebook(tuning.rules, analyser))
        if not draft:
            self._last = reader
        return reader
