"""Query expansion: each word becomes a term, whose forms are the other ways a product might write it.

    basket ball   basket | basketball,  ball | basketball       a form that spans words satisfies each of them
    NSX400        nsx400 | nsx 400 | nsx400n                    a code is one term
    3 meters      3meter | 300cm
    couch         couch | sofa                                  at a lower weight, so the literal word wins

Apart from the literal word, only forms that the catalog has are kept.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from ..model.retrieval import Form, Term
from ..text import units
from ..text.analysis import Analyser, Word
from ..text.language import Phrases
from .lexicon import Lexicon
from .synonyms import Thesaurus

RESPACED = 0.95
SAME_STEM = EQUIVALENT = 0.85
TYPO_ALTERNATIVE = DIMENSION_PART = 0.8
SYNONYM = 0.75
PARTIAL = 0.7
UNITLESS = 0.55
_MAX_FORMS = 12
_LONGEST_JOIN = 4

Alternatives = Mapping[str, Sequence[tuple[str, ...]]]


class TermMaker:
    def __init__(self, analyser: Analyser, lexicon: Lexicon, thesaurus: Thesaurus) -> None:
        self._analyser, self._lexicon, self._thesaurus = analyser, lexicon, thesaurus
        self._bound_words = analyser.language.intent.below | analyser.language.intent.above

    def make(self, words: Sequence[Word], alternatives: Alternatives) -> list[tuple[Term, list[Word]]]:
        """Each term with the words it was made from."""
        groups = list(_groups([word for word in words if word.kind != "stop"], self._bound_words))
        forms = [list(self._forms(group, alternatives)) for group in groups]
        for span, form in self._spanning(groups):
            for at in span:
                forms[at].append(form)
            if self._usually_joined(form, [groups[at][0] for at in span]):
                for at in span:
                    forms[at][0] = forms[at][0]._replace(weight=EQUIVALENT)
        for at, group in enumerate(groups):
            if group[0].times or (at + 1 < len(groups) and groups[at + 1][0].times):  # in "2x4", a bare 2 counts less
                forms[at] = [
                    f if "x" in f.tokens[0] else f._replace(weight=DIMENSION_PART * f.weight) for f in forms[at]
                ]
        return [(Term(_text(group), self._usable(found)), group) for group, found in zip(groups, forms, strict=True)]

    def in_name(self, word: Word, alternatives: Alternatives) -> Term:
        return Term(word.text, self._usable(list(self._forms([word], alternatives))), ("name",))

    def joined_words(self, words: Sequence[Word]) -> set[int]:
        """The offsets of words that skip spelling correction, being part of a known compound or of a synonym."""
        groups = [[word] for word in words if word.kind != "stop"]
        return {groups[at][0].start for span, _ in self._spanning(groups) for at in span} | {
            word.start for word in words if word.kind == "word" and any(self._compounds(word))
        }

    def _forms(self, group: Sequence[Word], alternatives: Alternatives) -> Iterator[Form]:
        word = group[-1]
        if is_code(group):
            code = self._analyser.joined("".join(word.text for word in group))
            yield Form((code,))
            yield Form((code.lstrip("0"),) if code.isdigit() else tuple(word.token for word in group), RESPACED)
            yield from (Form((longer,), PARTIAL) for longer in self._lexicon.starting(code, _MAX_FORMS))
        elif len(group) == 2:
            yield from self._sizes_within(word, below=group[0].text in self._analyser.language.intent.below)
        elif word.kind == "measure":
            yield Form((word.token,))
            yield from (Form((token,), EQUIVALENT) for token in units.equivalents(word.number, word.unit))
            if word.unit in units.LENGTHS or word.unit in ("pack", "piece"):
                yield Form((word.number,), UNITLESS)
        else:
            exact = [alias for alias in word.aliases if alias[0] == "=" and alias in self._lexicon.frequency]
            yield Form((word.token,), SAME_STEM if exact else 1)
            yield from (Form((alias,)) for alias in exact)
            yield from (Form(tokens, TYPO_ALTERNATIVE) for tokens in alternatives.get(word.token, ()))
            if word.kind == "word":
                yield from self._splits(word)
                yield from self._compounds(word)

    def _splits(self, word: Word) -> Iterator[Form]:
        stem = self._analyser.stem
        for cut in range(2, len(word.text) - 2):
            if word.text[:cut] in self._lexicon.spellings:
                halves = stem(word.text[:cut]), stem(word.text[cut:])
                if self._lexicon.together(*halves):
                    yield Form(halves, EQUIVALENT)

    def _compounds(self, word: Word) -> Iterator[Form]:
        """Compounds that end in the word: "trikot" finds "fussballtrikot".

        In English this is only for words that no product has, since "pet" must not find "carpet".
        """
        compounding = self._analyser.language.compounds
        if len(word.token) >= (4 if compounding else 5) and (compounding or word.token not in self._lexicon.frequency):
            longer = self._lexicon.ending(word.token, 4 * _MAX_FORMS)
            yield from (Form((token,), PARTIAL) for token in longer if len(token) >= len(word.token) + 4)

    def _sizes_within(self, bound: Word, *, below: bool) -> Iterator[Form]:
        """For "under 50 inch", any size up to that which the catalog has, nearest first."""
        sizes = [
            (abs(size - float(bound.number)), token)
            for size, token in self._lexicon.sizes.get(bound.unit, ())
            if (size <= float(bound.number) if below else size >= float(bound.number))
        ]
        yield from (Form((token,)) for _, token in sorted(sizes)) if sizes else [Form((bound.token,))]

    def _spanning(self, groups: Sequence[Sequence[Word]]) -> Iterator[tuple[range, Form]]:
        frequency = self._lexicon.frequency
        for start in range(len(groups) - 1):
            first, second = groups[start][-1], groups[start + 1][0]
            if second.times:
                yield range(start, start + 2), Form((f"{first.number}x{second.number}",))
                continue
            for end in range(start + 2, min(start + _LONGEST_JOIN, len(groups)) + 1):
                words = [word for group in groups[start:end] for word in group]
                joined = self._analyser.joined("".join(word.text for word in words))
                # Short numbers ("2 4") do not join, but a barcode's groups do. Nor does "box es", which stems to "box".
                if joined in frequency and len(joined) > (7 if joined.isdigit() else len(first.token)):
                    yield range(start, end), Form((joined,), RESPACED)
        group_of_word = [at for at, group in enumerate(groups) for _ in group]
        for span, others in self._thesaurus.spans([word.token for group in groups for word in group]):
            covered = range(group_of_word[span.start], group_of_word[span.stop - 1] + 1)
            word, *rest_of_code = groups[covered[0]]
            in_a_size = word.numeric and (word.times or bool(word.aliases))
            if len(span) > 1 or not (rest_of_code or in_a_size):  # never for one part of a code or a size
                yield from ((covered, Form(tokens, SYNONYM)) for tokens in others)

    def _usually_joined(self, form: Form, parts: Sequence[Word]) -> bool:
        """Whether the catalog mostly writes this code joined. If so, "nsx 400" prefers NSX400 to NSX400N."""
        frequency = self._lexicon.frequency
        rarest = min(frequency.get(part.token, 0) for part in parts)
        return _is_joined_code(form) and 2 * frequency[form.tokens[0]] >= rarest

    def _usable(self, forms: Sequence[Form]) -> tuple[Form, ...]:
        best = {forms[0].tokens: forms[0]}
        for form in sorted(forms[1:], key=lambda form: -form.weight):
            if self._lexicon.has(form.tokens):
                best.setdefault(form.tokens, form)
        return tuple(best.values())[: 3 * _MAX_FORMS]


def is_code(group: Sequence[Word]) -> bool:
    """`XYZ-123`, `dcd995` or a long number; not `3-light`, `2x4` or `16gb`."""
    if len(group) == 1:
        return group[0].token.isdigit() and len(group[0].token) >= 5
    if group[0].run != group[-1].run or not any(word.numeric for word in group):
        return False
    if any(word.kind == "unspaced" or "/" in word.text or "." in word.text for word in group):
        return False
    if all(word.numeric for word in group):
        return sum(len(word.text) for word in group) >= 6 and all(word.kind == "number" for word in group[:-1])
    return not (
        group[0].numeric and len(group[0].number) <= 3 and group[-1].kind == "word" and len(group[-1].text) >= 3
    )


def is_spaced_code(term: Term) -> bool:
    """Part of a code that was typed with spaces, as `XYZ 123`."""
    return any(map(_is_joined_code, term.forms))


def _is_joined_code(form: Form) -> bool:
    return form.weight == RESPACED and not form.tokens[0].isalpha()


def _groups(words: Sequence[Word], bound_words: Phrases) -> Iterator[list[Word]]:
    runs = [list(run) for _, run in groupby(words, lambda word: word.run)]
    groups = [group for run in runs for group in ([run] if is_code(run) else [[word] for word in run])]
    for at, group in enumerate(groups):
        if _is_size_bound(groups, at, bound_words):
            yield [*group, *groups[at + 1]]
        elif not (at and _is_size_bound(groups, at - 1, bound_words)):
            yield group


def _is_size_bound(groups: Sequence[Sequence[Word]], at: int, bound_words: Phrases) -> bool:
    if groups[at][0].text not in bound_words or len(groups[at]) > 1 or at + 1 == len(groups):
        return False
    size = groups[at + 1]
    return len(size) == 1 and size[0].kind == "measure" and "/" not in size[0].number


def _text(group: Sequence[Word]) -> str:
    return ("" if is_code(group) else " ").join(word.text for word in group)
