"""The patterns that recognise follow-ups, compiled from a language's word lists."""

import re
from functools import cache

from ..query.exclusions import markers
from ..text.language import Language, alternation, pairs


class Patterns:
    def __init__(self, language: Language) -> None:
        said, negation, any_of = language.conversation, language.negation, alternation
        self.continuation = re.compile(rf"(?:{any_of(said.openers)}\W+)*{any_of(said.continuations)}\b")
        self.chatter = re.compile(rf"\b{any_of(said.chatter)}\b(?!-)")
        self.refusal = re.compile(rf"\b{any_of(said.refusals)}\b")
        self.refused = re.compile(
            rf"\b{any_of(markers(negation) - negation.imitations)}(?: {any_of(said.before_brand)})? *$"
        )
        self.joined = re.compile(rf" *(?:{any_of(negation.or_)}|/) *")

        self.ordinals = {word: int(position) for word, position in pairs(said.ordinals).items()}
        the = rf"(?:{any_of(said.articles)} )?"
        result = (
            rf"(?:{the}(?P<word>{any_of(self.ordinals)})\b|{the}(?P<nth>\d{{1,3}}){any_of(said.ordinal_suffixes)}\b"
            rf"|(?:#|{any_of(said.number)} |no\. ?)(?P<number>\d{{1,3}})\b|{any_of(said.pronouns)}\b)"
            rf"(?: {any_of(said.result)}\b|(?= *(?:$|[,.;!?]|{any_of(said.after_result)}\b)))"
        )
        self.like = re.compile(rf"\b{any_of(said.like)} {result}")
        self.remove = re.compile(rf"\b{any_of(said.remove)} {result}")
        self.compared = re.compile(
            rf"\b(?:(?P<less>{any_of(said.cheaper)})|{any_of(said.dearer)})\b(?P<than> {any_of(said.than)} {result})?"
        )


patterns_of = cache(Patterns)
