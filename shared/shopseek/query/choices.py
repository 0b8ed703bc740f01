"""The size, colour and audience that a query asks for, in the same terms as products' traits."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..model.retrieval import AnyOf, Form
from ..model.traits import AUDIENCE, COLOR, SIZE, UNSTATED, UNSTATED_NUMBER, implied
from ..text.analysis import Analyser, Word
from ..text.options import options_of
from .lexicon import Lexicon
from .query import Chip

_LONGEST_SIZE = 3  # words: "extra extra large"
_KIND_SHARE, _SIZE_SHARE = 0.1, 0.6
_ACCEPTED = {  # the audiences whose products suit each
    "men": {"men"},
    "women": {"women"},
    "boys": {"boys", "kids"},
    "girls": {"girls", "kids"},
    "kids": {"kids", "boys", "girls"},
}


class Choice(NamedTuple):
    trait: str
    value: str
    words: Sequence[Word]
    chip: Chip

    @property
    def form(self) -> Form:
        return Form((implied(self.trait, self.value),))

    def condition(self, *, strictly: bool = False) -> AnyOf:
        """Unless `strictly`, a product that states no such trait passes."""
        values = _ACCEPTED[self.value] if self.trait == AUDIENCE else {self.value}
        unstated = UNSTATED_NUMBER if self.value[-1].isdigit() else UNSTATED
        return AnyOf.of(self.trait, values if strictly else {*values, unstated})


class Choices:
    """Reads only what some product has. Where names have a word beside its neighbour, as in "Mad Men", it is a name."""

    def __init__(self, analyser: Analyser, lexicon: Lexicon) -> None:
        self._lexicon, self._language, self._options = lexicon, analyser.language, options_of(analyser.language)
        colors = {**self._options.colors, **{shade: shade for shade in self._options.shades}}
        self._colors = {analyser.stem(word): color for word, color in colors.items() if lexicon.having(COLOR, color)}
        self._color_facet = next((f for f in sorted(lexicon.values) if self._options.option_of(f) == "color"), "color")

    def audience(self, words: Sequence[Word]) -> Choice | None:
        intent = self._language.intent
        for at, word in enumerate(words):
            start = at - (at > 0 and words[at - 1].text in intent.possessives)
            after_for = start > 0 and words[start - 1].text in intent.for_
            who = self._options.audiences.get(word.text) or (after_for and self._options.recipients.get(word.text))
            if not who or who not in _ACCEPTED or not self._tells_apart(who):
                continue
            if after_for or not self._is_title(words, at):
                taken = words[start - 1 if after_for else at : at + 1]
                return Choice(AUDIENCE, who, taken, Chip(f"audience:{who}", "audience", f"For {who}"))
        return None

    def size(self, words: Sequence[Word], *, any_size: bool = False) -> Choice | None:
        """A number or a single letter is a size after the word "size", or as the last word: "boots 9"."""
        for at, word in enumerate(words):
            labelled = at > 0 and words[at - 1].text in self._options.size_words
            for end in range(min(at + _LONGEST_SIZE, len(words)), at, -1):
                taken = words[at:end]
                sizes = self._options.sizes_in(" ".join(word.text for word in taken))
                if len(sizes) != 1 or (sizes[0][-1].isdigit() and end - at > 1 and not taken[0].text.isalpha()):
                    continue
                bare = not sizes[0][-1].isdigit() and (len(word.text) > 1 or end - at > 1 or end == len(words))
                bare = bare or (len(taken) == 1 and 0 < at == len(words) - 1 and self._is_usually_a_size(word))
                bare = bare and not self._in_a_name(words, end) and (at == 0 or words[at - 1].run != word.run)
                if (labelled or bare) and (any_size or self._lexicon.having(SIZE, sizes[0].lower())):
                    chip = Chip(f"size:{sizes[0].lower()}", "attribute", f"Size: {sizes[0]}", required=True)
                    return Choice(SIZE, sizes[0].lower(), words[at - labelled : end], chip)
        return None

    def colors(self, words: Iterable[Word]) -> Iterator[Choice]:
        name = self._color_facet.removeprefix("attributes.")
        for word in words:
            if color := self._colors.get(word.token):
                label = f"{name.capitalize()}: {word.text.capitalize()}"
                yield Choice(COLOR, color, [word], Chip(f"{name}:{word.text}", "attribute", label, required=True))

    def _tells_apart(self, who: str) -> bool:
        """A shop that marks only its women's range still says which products are not for men."""
        marked = {"men", "women"} if who in ("men", "women") else _ACCEPTED[who]
        return any(self._lexicon.having(AUDIENCE, audience) for audience in marked)

    def _is_usually_a_size(self, word: Word) -> bool:
        products = self._lexicon.frequency.get(word.token, 0)
        return word.kind == "number" and self._lexicon.having(SIZE, word.token) >= max(_SIZE_SHARE * products, 1)

    def _in_a_name(self, words: Sequence[Word], at: int) -> bool:
        return 0 < at < len(words) and bool(self._lexicon.together(words[at - 1].token, words[at].token))

    def _is_title(self, words: Sequence[Word], at: int) -> bool:
        """As in "Mad Men", and as opposed to "Fossil men" and "men boots"."""
        if at and words[at - 1].run == words[at].run:  # "X-Men"
            return True
        names_a_product = any(self._lexicon.head_share(word.token) > _KIND_SHARE for word in words if word != words[at])
        return not names_a_product and (self._in_a_name(words, at) or self._in_a_name(words, at + 1))
