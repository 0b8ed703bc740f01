"""Follow-ups that name a size, a measure or an audience: "size M", "128gb", "at least 50 inch", "for men".

As words of the query they could be relaxed away, and the results would grow. So they are kept apart, as filters.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..budget import Work, spend
from ..model.retrieval import AnyOf
from ..query.filters.ranges import Range, take_ranges
from ..query.query import Query
from ..query.understanding import Interpreter
from ..text.analysis import Word
from ..text.units import GAP_RATIO, quantity_of
from .state import LABEL_CHARACTERS, Conversation, Refinement


class Constraint(NamedTuple):
    refinement: Refinement
    conditions: list[AnyOf]
    chip: str  # the id of the chip that these words would have in a query
    size: float | None = None  # of an exact measure, in the smallest unit

    def replaces(self, query: Query) -> bool:
        """After "64gb phone", "128gb" is a change of mind. After "8gb laptop", "512gb" is about something else."""
        sizes = [
            quantity[0]
            for term in query.terms
            if (quantity := quantity_of(term.forms[0].tokens[0])) and f"measure:{quantity[1]}" == self.chip
        ]
        comparable = (max(size, self.size or size) < GAP_RATIO * min(size, self.size or size) for size in sizes)
        return any(comparable) or any(chip.id == self.chip for chip in query.chips)


def take_range_constraints(text: str, interpreter: Interpreter) -> tuple[list[Constraint], str]:
    """Like `take_constraints`, for before prices are read: the 50 of "under 50 inch" is not one."""
    if interpreter.analyser.legacy:
        return [], text
    ranges, rest = take_ranges(text, interpreter.lexicon, interpreter.analyser.language)
    return [_of_range(found, text[slice(*found.span)], interpreter) for found in ranges], rest


def take_constraints(text: str, interpreter: Interpreter) -> tuple[list[Constraint], str]:
    """The size, audience and exact measures, and the text with their words blanked. An earlier index yields none."""
    found = [] if interpreter.analyser.legacy else list(_constraints_in(text, interpreter))
    for _, first, last in found:
        text = text[: first.start] + " " * (last.end - first.start) + text[last.end :]
    return [constraint for constraint, _, _ in found], text


def conditions_of(state: Conversation, interpreter: Interpreter) -> Iterator[AnyOf]:
    """Read anew on each turn, since the measures that lie within a range change with the catalog."""
    for typed in filter(None, (refinement.constraint for refinement in state.refinements)):
        spend(Work.CHARACTER, 2 * len(typed))
        ranges, rest = take_range_constraints(typed, interpreter)
        for constraint in (*ranges, *take_constraints(rest, interpreter)[0]):
            yield from constraint.conditions


def _constraints_in(text: str, interpreter: Interpreter) -> Iterator[tuple[Constraint, Word, Word]]:
    words = interpreter.analyser.words(text)
    size = interpreter.choices.size(words, any_size=True)
    for choice in filter(None, (size, interpreter.choices.audience(words))):
        first, last, chip = choice.words[0], choice.words[-1], choice.chip
        typed, label = (part[:LABEL_CHARACTERS] for part in (text[first.start : last.end], chip.label))
        refinement = Refinement(id=f"only:{choice.trait[1:]}", kind=chip.kind, label=label, constraint=typed)
        yield Constraint(refinement, [choice.condition(strictly=choice is size)], chip.id), first, last
    for word in (word for word in words if word.kind == "measure" and not (size and word in size.words)):
        if (quantity := quantity_of(word.token)) and quantity[1] in interpreter.lexicon.sizes:
            typed = text[word.start : word.end]
            exactly = Range(quantity[0], quantity[0], quantity[1], typed)
            yield _of_range(exactly, typed, interpreter)._replace(size=quantity[0]), word, word


def _of_range(found: Range, typed: str, interpreter: Interpreter) -> Constraint:
    label, typed = found.label[:LABEL_CHARACTERS], typed[:LABEL_CHARACTERS]
    refinement = Refinement(id=f"only:{found.unit}", kind="measure", label=label, constraint=typed)
    return Constraint(refinement, found.conditions(interpreter.lexicon), found.chip.id)
